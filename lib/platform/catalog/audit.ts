import { isDeepStrictEqual } from 'node:util';
import type { FileRecord } from '../../rules/file/record.js';
import { fromItem, tagEntries, toItem, unchanged } from './files.js';
import { dueAttributes, ownerKey, partitions, type Key } from './keys.js';
import type { Item, Table } from './table.js';
import { addCounts, addToShard, counterEntries, countsIn, countsOf, type Counts } from './tally.js';

export interface Discrepancy {
  kind: 'index' | 'count' | 'history' | 'object' | 'orphan' | 'exposure' | 'search';
  detail: string;
  /** Absent where nothing can put it right. False from it means the same. */
  repair?: () => Promise<unknown>;
  /** The id of a file whose checked bytes the repair would remove. */
  loses?: string;
}

const nameOf = ({ pk, sk }: Key): string => JSON.stringify([pk, sk]);

/** The items that a record implies, other than its history. */
const impliedBy = (file: FileRecord): Item[] => [
  ...tagEntries(file),
  ...(file.exposed && file.view !== 'purged' ? [{ ...ownerKey(file.id), space: file.space }] : []),
];

const sameItem = (stored: Item, wanted: Item): boolean =>
  isDeepStrictEqual({ ...stored, v: 0 }, { ...(JSON.parse(JSON.stringify(wanted)) as Item), v: 0 });

interface Survey {
  files: FileRecord[];
  entries: Map<string, Item>;
  histories: Map<string, Key[]>;
  /** By space: what the counters say, less what the records add up to. */
  drift: Map<string, Counts>;
  /** The spaces that have a search index. */
  indexed: string[];
  findings: Discrepancy[];
}

async function survey(table: Table): Promise<Survey> {
  const found: Survey = {
    files: [],
    entries: new Map(),
    histories: new Map(),
    drift: new Map(),
    indexed: [],
    findings: [],
  };
  const tally = (space: string, counts: Iterable<[string, number]>, sign: number): void =>
    void found.drift.set(
      space,
      addCounts(found.drift.get(space) ?? new Map<string, number>(), counts, sign),
    );

  for await (const item of table.scan()) {
    const { pk, sk } = item;
    const [, space = '', letter] = /^([^#]*)(?:#(.))?/.exec(pk) ?? [];
    if (letter === 'g' || letter === 'o') found.entries.set(nameOf(item), item);
    if (letter === 'h') found.histories.set(pk, [...(found.histories.get(pk) ?? []), { pk, sk }]);
    if (letter === 's' && space) tally(space, countsIn(item), 1);
    if (letter === 'c') tally(space, counterEntries([item]), 1);
    if (letter === 'm') found.indexed.push(space);
    if (letter === 'j' && item.due === undefined)
      found.findings.push({
        kind: 'index',
        detail: `the job ${sk} is never due`,
        repair: () => table.write({ put: { ...item, ...dueAttributes(sk, 0) } }),
      });
    if (letter !== undefined) continue;
    const file = fromItem(item);
    found.files.push({ ...file, meta: {} });
    tally(space, countsOf(file), -1);
    // Earlier releases wrote `text`, which nothing reads.
    if (sameItem({ ...item, text: '' }, { ...toItem(file), text: '' })) continue;
    const repair = (): Promise<boolean> => table.write({ put: toItem(file), ...unchanged(file) });
    found.findings.push({
      kind: 'index',
      detail: `the index keys of ${file.id} do not match its record`,
      repair,
    });
  }
  return found;
}

/** Reads the whole table, and compares every record with its index entries, history and counts. */
export async function auditTable(
  table: Table,
): Promise<Pick<Survey, 'files' | 'indexed' | 'findings'>> {
  const { files, entries, histories, drift, indexed, findings } = await survey(table);
  for (const file of files) {
    for (const put of impliedBy(file)) {
      const stored = entries.get(nameOf(put));
      entries.delete(nameOf(put));
      if (!stored || !sameItem(stored, put))
        findings.push({
          kind: 'index',
          detail: `the entry ${nameOf(put)} is missing or wrong`,
          repair: () => table.write({ put }),
        });
    }
    const pk = partitions.history(file.space, file.id);
    const kept = histories.get(pk)?.length ?? 0;
    histories.delete(pk);
    if (file.view === 'purged') entries.delete(nameOf(ownerKey(file.id)));
    else if (kept !== file.version - 1)
      findings.push({
        kind: 'history',
        detail: `${file.id} has ${kept} of its ${file.version - 1} history entries`,
      });
  }
  for (const { pk, sk } of [...entries.values(), ...[...histories.values()].flat()]) {
    findings.push({
      kind: 'index',
      detail: `the entry ${nameOf({ pk, sk })} belongs to no file`,
      repair: () => table.write({ delete: { pk, sk } }),
    });
  }
  for (const [space, counts] of drift) {
    for (const [name, excess] of counts) {
      const repair = (): Promise<boolean> =>
        table.write(addToShard(space, 0, new Map([[name, -excess]])));
      findings.push({
        kind: 'count',
        detail: `the count ${JSON.stringify(name)} of the space ${space} is off by ${excess}`,
        repair,
      });
    }
  }
  return { files, indexed, findings };
}
