import pMap from 'p-map';
import { limits } from '../../contract/limits.js';
import { orProblem, Problem } from '../../contract/problem.js';
import type { Chosen, JobRecord, Work } from '../../platform/catalog/jobs.js';
import { relevanceIn, wordColumns } from '../../platform/search/full-text.js';
import { queryFor } from '../../rules/access/allow.js';
import { createdAt, digest } from '../../rules/file/ids.js';
import { isLive, iso, isStored, type FileRecord, type LiveFile } from '../../rules/file/record.js';
import { parseFilter } from '../../rules/filter/parse.js';
import { matches, type Query } from '../../rules/filter/query.js';
import { allOf, literal } from '../../rules/filter/tree.js';
import type { FileEvent } from '../../rules/lifecycle/events.js';
import { eventFor } from '../changes/actions.js';
import { change } from '../changes/change.js';
import type { Changing } from '../changes/follow-up.js';
import { withText } from '../indexing/indexed.js';
import { findWhole, newFinder, type Finder } from '../listing/find.js';
import { choosePlan, newReader } from '../listing/reader.js';
import { walk, type Stretch } from '../listing/walk.js';
import type { Searching } from '../search/snapshot.js';
import { ending } from './state.js';

// A job takes its files in the order of their ids, which nothing that it does to them can change.

export type FileWork = Exclude<Work, { sort: 'erase' }>;

const FILES_PER_STEP = 50;
const READ_UNITS_PER_STEP = 500;

export function queryOf(work: FileWork): Query {
  if (work.sort === 'move')
    return queryFor(work.caller, {
      filter: `folder under ${literal(work.request.from)}`,
      sort: 'createdAt',
    });
  const { action, filter, q, text, view = action === 'restore' ? 'trash' : 'ready' } = work.request;
  return queryFor(work.caller, { filter, q, text, view, sort: 'createdAt' });
}

/** Stands for what the choice of a file depended on, beyond its filter: its folder or, for a `text`, its words. */
function stampFor({ terms }: Query, file: LiveFile): string {
  if (!terms) return digest(file.folder, 8);
  return digest(
    JSON.stringify([file.name, isStored(file) && [file.objectName, file.examinedAt]]),
    8,
  );
}

/** One pass over the table serves a whole job, so only a `text` needs the search index. */
async function nextFiles(
  services: Searching,
  { space, after }: JobRecord,
  query: Query,
): Promise<Stretch> {
  const from = after ? { row: { id: after, values: [createdAt(after)] }, past: true } : undefined;
  const heading = { backwards: false, from };
  if (query.terms) {
    // The files that the job has changed are in the journal, and need not be read again.
    const newOne = (): Finder => newFinder(services, space, query, Infinity, after ?? undefined);
    return { files: await findWhole(newOne, heading, FILES_PER_STEP) };
  }
  const reader = newReader(services.table, space, query, READ_UNITS_PER_STEP);
  return walk(reader, await choosePlan(reader), heading, FILES_PER_STEP);
}

/** The next files, and the id to go on after. Those that were uploaded after the job began are not its business. */
async function choose(
  services: Searching,
  job: JobRecord,
  work: FileWork,
): Promise<Pick<JobRecord, 'chosen' | 'after'>> {
  const query = queryOf(work);
  const filter = allOf(query.filter, parseFilter(`createdAt <= '${iso(createdAt(job.id))}'`));
  const { files, stopped } = await nextFiles(services, job, { ...query, filter });
  const taken = files.slice(0, FILES_PER_STEP);
  const stoppedAt = stopped && 'run' in stopped.at ? stopped.at.run : null;
  return {
    chosen: taken.map((file) => [file.id, stampFor(query, file)]),
    after: files.length >= FILES_PER_STEP ? taken.at(-1)?.id : stoppedAt,
  };
}

/** Whether a chosen file, as it is now, is still the job's to change. That makes a step safe to repeat. */
async function isStillChosen(
  services: Changing,
  work: FileWork,
  query: Query,
  file: FileRecord,
  stamp: string,
): Promise<boolean> {
  if (!isLive(file) || !matches(query, file)) return false;
  if (stampFor(query, file) === stamp) return true;
  // A file that a move has put deeper into the same folder must not be moved again.
  if (work.sort === 'move') return false;
  if (!query.terms) return true;
  const { text } = await withText(services, file);
  return relevanceIn(wordColumns(file.name, text), query.terms) !== undefined;
}

function eventOf(work: FileWork): FileEvent {
  if (work.sort === 'batch') return eventFor(work.request);
  const { from, to } = work.request;
  return { type: 'edit', patchFor: ({ folder }) => ({ folder: to + folder.slice(from.length) }) };
}

function actionOf(services: Changing, work: FileWork): (chosen: Chosen) => Promise<unknown> {
  const { caller } = work;
  const [query, event] = [queryOf(work), eventOf(work)];
  return ([id, stamp]) => {
    const onlyIf = (file: FileRecord): Promise<boolean> =>
      isStillChosen(services, work, query, file, stamp);
    return change(services, { space: caller.space, id, actor: caller, onlyIf }, event);
  };
}

/** Does the files that were chosen and chooses the next. Gives what to store of that. */
export async function stepOnFiles(
  services: Changing & Searching,
  job: JobRecord,
  work: FileWork,
): Promise<Partial<JobRecord>> {
  const { chosen = [], progress } = job;
  const act = actionOf(services, work);
  const outcomes = await pMap(chosen, (one) => orProblem(() => act(one)), { concurrency: 8 });
  const failures = outcomes.flatMap((outcome, at) =>
    outcome instanceof Problem && outcome.code !== 'not_found'
      ? [{ id: chosen[at]?.[0] ?? '', error: outcome.refusal }]
      : [],
  );
  return {
    progress: {
      ...progress,
      done: progress.done + chosen.length,
      failed: progress.failed + failures.length,
    },
    failures: [...job.failures, ...failures].slice(0, limits.jobFailures),
    ...(job.after === null ? ending(services.now()) : await choose(services, job, work)),
  };
}
