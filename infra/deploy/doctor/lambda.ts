import {
  GetAccountSettingsCommand,
  GetFunctionConcurrencyCommand,
  LambdaClient,
  paginateListFunctions,
} from '@aws-sdk/client-lambda';
import type { Settings } from '../../../lib/rules/settings/settings.js';
import { USUAL_CONCURRENCY, workerCaps } from '../../concurrency.js';
import { readService } from '../../template.js';
import type { Deployment } from '../package.js';
import { stackName } from '../stack.js';
import { ok, problem, warning, type Verdict } from './finding.js';

export interface Concurrency {
  /** The account's quota in the region. */
  quota: number;
  /** What functions of other stages and applications have not reserved. */
  available: number;
}

/** Lambda lets no function reserve any of the last hundred. */
const NEVER_RESERVED = 100;
const ASK_FOR_MORE = 'Ask for 1,000 "Concurrent executions" of Lambda in Service Quotas';

export async function readConcurrency(
  lambda: LambdaClient,
  deployment: Deployment,
): Promise<Concurrency> {
  const { AccountLimit } = await lambda.send(new GetAccountSettingsCommand());
  const FunctionName = `${stackName(deployment)}-render`;
  // The function may not exist yet. Without this figure the stage only counts on a little less.
  const own = await lambda.send(new GetFunctionConcurrencyCommand({ FunctionName })).then(
    (reply) => reply.ReservedConcurrentExecutions ?? 0,
    () => 0,
  );
  const quota = AccountLimit?.ConcurrentExecutions ?? USUAL_CONCURRENCY;
  return { quota, available: (AccountLimit?.UnreservedConcurrentExecutions ?? quota) + own };
}

/** The settings, counting on no more concurrency than the account has. */
function fitted(settings: Settings, { available }: Concurrency): Settings {
  const account = Math.min(settings.concurrency.account ?? available, available);
  return { ...settings, concurrency: { ...settings.concurrency, account } };
}

/** The settings as they are, where the account's quota cannot be read. The doctor warns of that. */
export const fittedToAccount = (deployment: Deployment, settings: Settings): Promise<Settings> =>
  readConcurrency(new LambdaClient({ region: deployment.region }), deployment).then(
    (concurrency) => fitted(settings, concurrency),
    () => settings,
  );

export function checkConcurrency(settings: Settings, concurrency: Concurrency): Verdict {
  const { render } = settings.concurrency;
  const { available } = concurrency;
  if (render && available - render < NEVER_RESERVED) {
    return problem(
      `concurrency.render would reserve ${render} of ${available} calls at once, and Lambda keeps ${NEVER_RESERVED} unreserved.`,
      `Lower or remove it in stowage.yml. Or: ${ASK_FOR_MORE}.`,
    );
  }
  const validations = workerCaps(fitted(settings, concurrency)).ArrivalsQueue;
  const detail = `${available} calls at once, of which ${validations} may validate uploads.`;
  if (available >= NEVER_RESERVED) return ok(detail);
  return warning(
    `Only ${detail} Requests beyond that are refused with a 503.`,
    `That is enough to try Stowage. ${ASK_FOR_MORE} before users come, then deploy again.`,
  );
}

/** No API tells an account's memory limit. AWS lowers it on new accounts, together with their concurrency. */
export async function checkMemory(lambda: LambdaClient, { quota }: Concurrency): Promise<Verdict> {
  const { functions, provider } = readService();
  const needed = Math.max(
    ...Object.values(functions).map(({ memorySize = provider.memorySize }) => memorySize),
  );
  if (quota >= USUAL_CONCURRENCY)
    return ok(`${needed} MB is needed, and the account does not have a new one's reduced quotas.`);
  for await (const { Functions = [] } of paginateListFunctions({ client: lambda }, {})) {
    if (Functions.some(({ MemorySize = 0 }) => MemorySize >= needed))
      return ok(`${needed} MB is needed, and a function of the account already has that much.`);
  }
  return warning(
    `${needed} MB is needed. A new account may be allowed less, and AWS does not say how much.`,
    'If the deployment fails on MemorySize, ask AWS Support to raise the limit.',
  );
}
