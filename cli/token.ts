import { InvalidArgumentError, type Command } from 'commander';
import type { Meta } from '../client/index.js';
import { mintToken, type Claims } from '../client/server.js';
import { localSecrets } from '../infra/local/layout.js';
import { SCOPES } from '../lib/contract/token.js';
import { DEV_SUBJECT, USUAL_SCOPES, withJson } from './connection.js';
import { withStage, type StageFlags } from './deploy.js';
import { commaList, EXIT, Failure, report } from './terminal.js';
import { duration, jsonObject, size } from './values.js';

function scopes(text: string): string[] {
  const names = text.split(/[\s,]+/);
  if (names.every((name) => SCOPES.some((known) => known === name))) return names;
  throw new InvalidArgumentError(`Expected some of ${SCOPES.join(', ')}.`);
}

/** A second `--allow` adds to the first. Taking its place would drop a rule, and so widen the token. */
function rules(text: string, earlier: Meta = {}): Meta {
  const added = jsonObject(text);
  const repeated = Object.keys(added).find((right) => Object.hasOwn(earlier, right));
  if (repeated === undefined) return { ...earlier, ...added };
  throw new InvalidArgumentError(`"${repeated}" has a rule already. Join the two with "and".`);
}

export async function secretOf({ stage, region }: StageFlags): Promise<string> {
  if (!stage) return process.env.STOWAGE_JWT_SECRET || localSecrets(process.env).jwt;
  const { parametersOf } = await import('../infra/deploy/parameters.js');
  const secret = await parametersOf({ stage, region }).read('jwt-secret');
  if (!secret)
    throw new Failure(`The stage "${stage}" has not been deployed in ${region}.`, EXIT.notFound);
  return secret;
}

export function tokenCommand(program: Command): void {
  withStage(withJson(program.command('token')))
    .description('mint a token for the local stack, or for a deployed stage')
    .option('--sub <subject>', 'whom it is for', DEV_SUBJECT)
    .option('--space <space>', 'the space it opens (default: the subject)')
    .option(
      '--scope <scopes>',
      `some of ${SCOPES.join()} (default: the role's, or all but admin)`,
      scopes,
    )
    .option('--role <role>', "one of the settings' roles")
    .option('--allow <json>', `such as {"write": "owner = $sub"}`, rules)
    .option('--rule-claims <json>', 'the values that rules name as $claim.<name>', jsonObject)
    .option('--expires-in <time>', 'such as 15m, 12h or 30d', duration, 3600)
    .option('--link-seconds <time>', 'the longest link it may make, such as 10m', duration)
    .option('--policies <names>', 'the only policies it may upload with', commaList)
    .option('--max-size <size>', 'the largest file it may upload', size)
    .option('--accept <types>', 'the only types it may upload', commaList)
    .action(async (flags: Claims & StageFlags & { json?: boolean }) => {
      const scope = flags.scope ?? (flags.role === undefined ? USUAL_SCOPES : undefined);
      const token = await mintToken({ ...flags, scope, secret: await secretOf(flags) });
      report(flags.json, { token }, token);
    });
}
