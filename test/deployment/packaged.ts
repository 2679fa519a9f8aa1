import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';
import { packageStage } from '../../infra/deploy/package.js';
import { parseSettings } from '../../lib/rules/settings/schema.js';
import { scratchFolder, stowage } from '../support/stack.js';

export const STAGE = 'local';

/** Only a deployment learns of several keys, so this goes past the command. */
function packageWithKeys(cwd, settings, generations) {
  const before = process.cwd();
  process.chdir(cwd);
  return packageStage(
    { stage: STAGE, region: 'us-east-1' },
    parseSettings(settings),
    generations,
  ).finally(() => process.chdir(before));
}

/** The output of `stowage package`, with its conditions applied as CloudFormation would. */
export async function packaged(settings, generations) {
  const cwd = scratchFolder();
  afterAll(() => rmSync(cwd, { recursive: true }));
  writeFileSync(join(cwd, 'stowage.yml'), JSON.stringify(settings));
  if (generations) await packageWithKeys(cwd, settings, generations);
  else {
    const { code, stderr } = await stowage(['package', '--stage', STAGE], { cwd });
    if (code !== 0) throw new Error(stderr);
  }
  const template = JSON.parse(
    readFileSync(join(cwd, '.serverless/cloudformation-template-update-stack.json'), 'utf8'),
  );

  const holds = (condition) =>
    condition['Fn::Not']
      ? !holds(condition['Fn::Not'][0])
      : condition['Fn::Equals'][0] === condition['Fn::Equals'][1];
  function apply(value) {
    if (Array.isArray(value)) return value.map(apply).filter((item) => item !== undefined);
    if (typeof value !== 'object') return value;
    if (value.Ref === 'AWS::NoValue') return undefined;
    if (value['Fn::If'])
      return apply(value['Fn::If'][holds(template.Conditions[value['Fn::If'][0]]) ? 1 : 2]);
    return Object.fromEntries(
      Object.entries(value)
        .map(([key, item]) => [key, apply(item)])
        .filter(([, item]) => item !== undefined),
    );
  }
  const active = (section) =>
    apply(
      Object.fromEntries(
        Object.entries(section).filter(
          ([, { Condition }]) => !Condition || holds(template.Conditions[Condition]),
        ),
      ),
    );
  const resources = active(template.Resources);
  const ofType = (type) =>
    Object.entries(resources)
      .filter(([, { Type }]) => Type === type)
      .map(([id, { Properties }]) => ({ id, ...Properties }));
  return { folder: join(cwd, '.serverless'), resources, outputs: active(template.Outputs), ofType };
}

/** Every `[logical id, attribute]` that a part of a template refers to. */
export function referencesIn(value) {
  if (typeof value !== 'object') return [];
  const [text = '', own = {}] = [value['Fn::Sub'] ?? []].flat();
  const substituted = [...text.matchAll(/\$\{([^}]+)\}/g)]
    .map(([, name]) => name.split('.'))
    .filter(([name]) => !(name in own));
  const direct = value.Ref ? [[value.Ref]] : value['Fn::GetAtt'] ? [value['Fn::GetAtt']] : [];
  return [...direct, ...substituted, ...Object.values(value).flatMap(referencesIn)].filter(
    ([name]) => !name.startsWith('AWS::'),
  );
}
