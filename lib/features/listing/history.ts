import type { HistoryPage } from '../../contract/file.js';
import { readHistory } from '../../platform/catalog/history.js';
import type { Caller } from '../../rules/access/caller.js';
import { iso } from '../../rules/file/record.js';
import { getFile } from '../access/find.js';
import type { Needs } from '../services/services.js';
import { cursorsFor } from './cursor.js';

export async function historyOf(
  services: Needs<'secrets'>,
  caller: Caller,
  id: string,
  query: { limit?: number; cursor?: string },
): Promise<HistoryPage> {
  const file = await getFile(services, caller, id);
  const cursors = await cursorsFor<number | undefined>(services, caller, [
    'history',
    caller.space,
    file.id,
  ]);
  const before = query.cursor === undefined ? undefined : cursors.read(query.cursor);
  const { entries, more } = await readHistory(services.table, file, query.limit ?? 50, before);
  return {
    items: entries.map(({ version, at, actor, userAgent = null, action, changes }) => ({
      version,
      at: iso(at),
      actor,
      userAgent,
      action,
      changes,
    })),
    next: more ? cursors.write(entries.at(-1)?.version) : null,
  };
}
