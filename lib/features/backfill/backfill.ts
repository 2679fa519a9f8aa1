import { pMapIterable } from 'p-map';
import { kindOf } from '../../content/kinds.js';
import { poll } from '../../platform/aws/waiting.js';
import { everyRecord, findRecord } from '../../platform/catalog/files.js';
import { isStored, type FileRecord, type StoredFile } from '../../rules/file/record.js';
import type { Services } from '../services/services.js';

export type Backfilling = Pick<Services, 'table'> & {
  arrivals: Pick<Services['arrivals'], 'send'>;
};

export interface BackfillOptions {
  /** Files that have been read before are read too. */
  again?: boolean;
  /** Only types that start so. */
  type?: string;
  concurrency: number;
}

/** Longer than the inspector takes over any file. */
const SECONDS_FOR_A_FILE = 300;
/** All of it is one group, so the queue gives every space's uploads their share beside it. */
const GROUP = 'backfill';

async function* filesToRead(
  { table }: Backfilling,
  { again, type = '' }: BackfillOptions,
): AsyncGenerator<StoredFile> {
  for await (const file of everyRecord(table)) {
    if (!isStored(file) || !kindOf(file.type) || !file.type.startsWith(type)) continue;
    if (again || file.examinedAt === undefined) yield file;
  }
}

/**
 * Has `validate` read the files that need it, and gives each once that is done or the time is up. No user's
 * bytes come to the operator's machine. Only a few are queued at a time, so stopping this stops the work.
 */
export function backfill(
  services: Backfilling,
  options: BackfillOptions,
): AsyncIterable<{ file: StoredFile; isDone: boolean }> {
  async function order(file: StoredFile): Promise<{ file: StoredFile; isDone: boolean }> {
    const { space, id, examinedAt } = file;
    await services.arrivals.send({ backfill: { space, id, examinedAt } }, GROUP);
    const isDone = (now: FileRecord | undefined): boolean =>
      !isStored(now) || now.examinedAt !== examinedAt;
    return {
      file,
      isDone: isDone(
        await poll(SECONDS_FOR_A_FILE, () => findRecord(services.table, space, id), isDone),
      ),
    };
  }
  // Results come in order, so one slow file must not hold back those after it.
  return pMapIterable(filesToRead(services, options), order, {
    concurrency: options.concurrency,
    backpressure: 1000,
  });
}
