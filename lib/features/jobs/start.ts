import type { FolderMove, JobRequest } from '../../contract/job.js';
import { limits } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';
import {
  createJob,
  findJob,
  latestJobs,
  NO_SPACE,
  type JobRecord,
  type Work,
} from '../../platform/catalog/jobs.js';
import { readSpaceState, setSpaceState } from '../../platform/catalog/spaces.js';
import { seesWorkOf, sightOf } from '../../rules/access/allow.js';
import { hasScope, requireScope, type Caller } from '../../rules/access/caller.js';
import { newId, spaceKey } from '../../rules/file/ids.js';
import { cleanFolder } from '../../rules/policy/names.js';
import { eventFor, scopeFor } from '../changes/actions.js';
import type { Changing } from '../changes/follow-up.js';
import { countMatches, newFinder } from '../listing/find.js';
import type { Needs } from '../services/services.js';
import { queryOf, type FileWork } from './files.js';
import { checkSelection } from './selection.js';
import { isOver, queueJob } from './state.js';

type Starting = Changing & Needs<'jobs' | 'indexing'>;

/** Among so many of a space's latest jobs, the unfinished ones are counted. */
const LOOKED_AT = 50;
/** A total is worth a glance, not a second pass over a large space. */
const COUNTING_BUDGET = 500;

function newJob(
  { now, grace }: Needs,
  caller: Caller,
  space: string,
  work: Work,
  total?: number,
): JobRecord {
  return {
    ...{ space, id: newId(now()), sight: sightOf(caller), work },
    ...{ status: 'pending', progress: { done: 0, failed: 0, total }, failures: [] },
    ...{ writes: 1, stalls: 0, due: now() + grace },
  };
}

async function startOnFiles(services: Starting, work: FileWork): Promise<JobRecord> {
  const { table, settings } = services;
  const { caller } = work;
  // Its progress tells how many files match.
  requireScope(caller, 'read');
  const reader = newFinder(
    services,
    caller.space,
    queryOf(work),
    Math.min(settings.readBudget, COUNTING_BUDGET),
  );
  const [total, latest] = await Promise.all([
    countMatches(reader),
    latestJobs(table, caller.space, LOOKED_AT),
  ]);
  if (latest.filter((job) => !isOver(job)).length >= limits.jobsAtOnce)
    throw new Problem(
      'too_many_requests',
      `A space runs at most ${limits.jobsAtOnce} jobs at once. Wait for one to finish.`,
    );
  const job = newJob(services, caller, caller.space, work, total.exact ? total.value : undefined);
  await createJob(table, job);
  await queueJob(services, job);
  return job;
}

export function startBatchJob(
  services: Starting,
  caller: Caller,
  request: JobRequest,
): Promise<JobRecord> {
  requireScope(caller, scopeFor(request.action));
  checkSelection(services.settings, request);
  // It throws now what would otherwise fail for every file.
  eventFor(request);
  return startOnFiles(services, { sort: 'batch', request, caller });
}

export function startFolderMove(
  services: Starting,
  caller: Caller,
  given: FolderMove,
): Promise<JobRecord> {
  const request = { from: cleanFolder(given.from), to: cleanFolder(given.to) };
  if (request.from === '')
    throw new Problem('invalid_request', 'from must name a folder, not the root.', {
      param: 'from',
    });
  return startOnFiles(services, { sort: 'move', request, caller });
}

/** Asked again while it runs, it gives the same job. */
export async function startErasing(
  services: Starting,
  caller: Caller,
  name: string,
): Promise<JobRecord> {
  const { table } = services;
  const space = spaceKey(name);
  const running = await findJob(
    table,
    NO_SPACE,
    (await readSpaceState(table, space)).erasedBy ?? '',
  );
  if (running && !isOver(running)) return running;
  // The job is stored first, so that no space is ever closed without one that will open it.
  const job = {
    ...newJob(services, caller, NO_SPACE, { sort: 'erase', space, name }),
    sight: undefined,
  };
  await createJob(table, job);
  await setSpaceState(table, space, name, { erasedBy: job.id });
  await queueJob(services, job);
  return job;
}

export async function getJob({ table }: Needs, caller: Caller, id: string): Promise<JobRecord> {
  const own = await findJob(table, caller.space, id);
  if (own && hasScope(caller, 'read') && seesWorkOf(caller, own.sight)) return own;
  const erasing = hasScope(caller, 'admin') ? await findJob(table, NO_SPACE, id) : undefined;
  if (erasing) return erasing;
  throw new Problem(
    'not_found',
    `There is no job ${quote(id)} in this space. Jobs expire a day after their end.`,
  );
}
