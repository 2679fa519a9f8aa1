import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { mintToken } from '../../client/server.js';
import type { Deployment } from '../../infra/deploy/package.js';
import { connect, localUrl, USUAL_SCOPES, withConnection, type Connection } from '../connection.js';
import { withStage, type StageFlags } from '../deploy.js';
import { exitCodeOf, report, say, warn } from '../terminal.js';
import { secretOf } from '../token.js';
import { apiAnswers, catalogSteps, removalSteps } from './api.js';
import { publicSteps, signedSteps } from './links.js';
import { stageSteps } from './stage.js';
import { NotApplicable, type Step, type Trial } from './step.js';
import { firstUpload, uploadSteps } from './uploads.js';

type Flags = Connection & StageFlags & { policy?: string };

const SUBJECT = 'stowage-smoke';

interface Results {
  passed: string[];
  skipped: { name: string; reason: string }[];
  failed: { name: string; assumes: string; detail: string }[];
}

/** Runs a step, and notes and prints how it went. False where it failed. */
async function take<Given>(
  step: Step<Given>,
  given: Given,
  results: Results,
  quiet?: boolean,
): Promise<boolean> {
  const { name, assumes } = step;
  try {
    await step.run(given);
    results.passed.push(name);
    if (!quiet) say(`ok  ${name}`);
  } catch (error) {
    const detail = error instanceof Error ? error.message || error.name : String(error);
    if (!(error instanceof NotApplicable)) {
      results.failed.push({ name, assumes, detail });
      warn(`FAILED  ${name}\n        ${detail}\n        This step assumes: ${assumes}`);
      process.exitCode ??= exitCodeOf(error);
      return false;
    }
    results.skipped.push({ name, reason: detail });
    if (!quiet) say(`--  ${name} (skipped: ${detail})`);
  }
  return true;
}

/** A deployed stage's own address and a token for it, where the flags give none. */
async function connectionTo(
  deployment: Deployment,
  { url, token }: Connection,
): Promise<Connection> {
  const { stackOutputs } = await import('../../infra/deploy/stack.js');
  return {
    url: url ?? (await stackOutputs(deployment)).HttpApiUrl,
    token:
      token ??
      (await mintToken({ secret: await secretOf(deployment), sub: SUBJECT, scope: USUAL_SCOPES })),
  };
}

async function picture(): Promise<Buffer> {
  const { default: sharp } = await import('sharp');
  return sharp({ create: { width: 640, height: 480, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();
}

async function smoke(flags: Flags): Promise<Results> {
  const { stage, region, policy, json } = flags;
  const deployment = stage === undefined ? undefined : { stage, region };
  const connection = deployment ? await connectionTo(deployment, flags) : flags;
  const trial: Omit<Trial, 'file'> & Partial<Trial> = {
    stowage: connect(connection, SUBJECT),
    apiUrl: (connection.url ?? localUrl()).replace(/\/$/, ''),
    policy,
    tag: `smoke-${randomUUID()}`,
    startedAt: new Date(),
    data: await picture(),
    ids: new Set(),
  };
  const results: Results = { passed: [], skipped: [], failed: [] };
  if (await take(apiAnswers, trial, results, json)) await take(firstUpload, trial, results, json);

  const { file, ids, stowage } = trial;
  if (file) {
    const steps = [
      signedSteps,
      uploadSteps,
      catalogSteps,
      publicSteps,
      removalSteps,
      stageSteps(deployment),
    ];
    for (const step of steps.flat()) await take(step, { ...trial, file }, results, json);
  }
  await stowage
    .batch({ action: 'purge', ids: [...ids] })
    .catch(() => warn(`The files tagged ${trial.tag} could not be purged.`));
  return results;
}

export function smokeCommand(program: Command): void {
  withStage(withConnection(program.command('smoke')))
    .description(
      'take a file through its whole life, and name each assumption about AWS that fails',
    )
    .argument('[url]', 'the API (default: that of --stage, or of the local stack)')
    .option('--policy <name>', 'a policy that takes a PNG without metadata')
    .action(async (url: string | undefined, flags: Flags) =>
      report(flags.json, await smoke({ ...flags, url: url ?? flags.url }), ''),
    );
}
