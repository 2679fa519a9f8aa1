import pMap from 'p-map';
import { SECOND } from '../../contract/limits.js';
import { findFiles, recordsAfter } from '../../platform/catalog/files.js';
import { clearMarks, readMarks, type Mark } from '../../platform/catalog/journal.js';
import { packEntry, type Entry } from '../../platform/search/entries.js';
import type { FileRecord } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';
import { isIndexed, withText } from './indexed.js';
import { giveUpLease, type Held } from './leases.js';
import { rewrite } from './rewrite.js';
import { smallSegments, type Sizes } from './sizes.js';

const MOST_MARKS = 10_000;
const RECORDS_AT_ONCE = 500;
/** Well inside the lease, which also has to cover building the segment. */
const TIME_TO_READ = 40 * SECOND;

/** Metadata makes far more of an index than text of the same length does. */
const weightOf = (file: FileRecord, text: string): number =>
  500 + 8 * JSON.stringify(file.meta).length + text.length;

/** Takes the journal's files into the index and, while that is being built, the next of the table's. True if it left some for lack of room. */
export async function gather(
  services: Needs<'storage'>,
  held: Held,
  sizes: Sizes,
): Promise<boolean> {
  const { table } = services;
  const { space, manifest } = held;
  const marks = await readMarks(table, space, MOST_MARKS);
  const taken: Mark[] = [];
  const changes = new Map<string, Entry | undefined>();
  let { builtTo } = manifest;
  let weight = 0;
  const end = Date.now() + TIME_TO_READ;
  const isFull = (): boolean => weight > sizes.gathered || Date.now() > end;

  // A record is read after its mark, so it is at least as new as the change that made the mark.
  async function* marked(): AsyncGenerator<FileRecord> {
    for (let at = 0; at < marks.length; at += RECORDS_AT_ONCE) {
      const some = marks.slice(at, at + RECORDS_AT_ONCE);
      const files = await findFiles(
        table,
        space,
        some.map(({ id }) => id),
      );
      for (const mark of some) {
        if (isFull()) return;
        taken.push(mark);
        changes.set(mark.id, undefined);
        const file = files.get(mark.id);
        if (file) yield file;
      }
    }
  }

  async function* unbuilt(): AsyncGenerator<FileRecord> {
    while (builtTo !== undefined && !isFull()) {
      const { records, more } = await recordsAfter(table, space, builtTo, RECORDS_AT_ONCE);
      for (const file of records) {
        if (isFull()) return;
        builtTo = file.id;
        if (!changes.has(file.id)) yield file;
      }
      if (!more) builtTo = undefined;
    }
  }

  async function take(file: FileRecord): Promise<void> {
    if (!isIndexed(file)) return;
    const indexed = await withText(services, file);
    weight += weightOf(file, indexed.text);
    changes.set(file.id, packEntry(indexed));
  }

  for (const files of [marked(), unbuilt()]) await pMap(files, take, { concurrency: 16 });
  const sources = changes.size > 0 ? smallSegments(manifest, sizes) : [];
  if (await rewrite(services, held, { sources, changes, builtTo: () => builtTo }))
    await clearMarks(table, space, taken);
  else await giveUpLease(services, held);
  return builtTo !== undefined || taken.length < marks.length || marks.length === MOST_MARKS;
}
