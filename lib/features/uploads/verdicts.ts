import { eager, poll } from '../../platform/aws/waiting.js';
import { findOutcomes } from '../../platform/catalog/files.js';
import { mayRead, type Caller } from '../../rules/access/caller.js';
import { isInReview, type LiveFile } from '../../rules/file/record.js';
import { seesUpload } from '../access/find.js';
import type { Needs } from '../services/services.js';

/** The files that the caller may see, once none is being checked or the time is up. Those that have settled are not read again. */
export async function awaitSettled(
  services: Needs,
  caller: Caller,
  ids: string[],
  seconds: number,
): Promise<Map<string, LiveFile>> {
  const isShown = (file: LiveFile): boolean => seesUpload(caller, file) && mayRead(caller, file);
  return awaitVerdicts(services, caller.space, ids, seconds, isShown);
}

/** For uploads that the caller has only just made. */
export async function awaitVerdicts(
  { table }: Needs,
  space: string,
  ids: string[],
  seconds: number,
  isShown: (file: LiveFile) => boolean = () => true,
): Promise<Map<string, LiveFile>> {
  const files = new Map<string, LiveFile>();
  let open = ids;
  async function read(): Promise<number> {
    const found = await findOutcomes(table, space, open);
    for (const id of open) {
      const file = found.get(id);
      if (file && isShown(file)) files.set(id, file);
      else files.delete(id);
    }
    open = open.filter((id) => files.get(id)?.view === 'pending' && !isInReview(files.get(id)));
    return open.length;
  }
  // With more files pending, each read costs more and the wait is longer, so the pauses grow with them.
  await poll(
    seconds,
    read,
    (left) => left === 0,
    (left, waited) => Math.max(eager(waited), left * 5),
  );
  return files;
}
