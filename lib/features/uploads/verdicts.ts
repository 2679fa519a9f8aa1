import { eager, poll } from '../../platform/aws/waiting.js';
import { findOutcomes } from '../../platform/catalog/files.js';
import type { Caller } from '../../rules/access/caller.js';
import type { LiveFile } from '../../rules/file/record.js';
import { BEING_CHECKED, isIn } from '../../rules/lifecycle/phase.js';
import { maySee, type Occasion } from '../../rules/lifecycle/show.js';
import type { Needs } from '../services/services.js';

/** The files that the caller may see, once none is being checked or the time is up. Those that have settled are not read again. */
export async function awaitVerdicts(
  { table }: Needs,
  caller: Caller,
  ids: string[],
  seconds: number,
  occasion?: Occasion,
): Promise<Map<string, LiveFile>> {
  const files = new Map<string, LiveFile>();
  let open = ids;
  async function read(): Promise<number> {
    const found = await findOutcomes(table, caller.space, open);
    for (const id of open) {
      const file = found.get(id);
      if (file && maySee(caller, file, occasion)) files.set(id, file);
      else files.delete(id);
    }
    open = open.filter((id) => isIn(files.get(id), ...BEING_CHECKED));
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
