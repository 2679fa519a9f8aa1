import { randomToken } from '../../rules/file/ids.js';
import { backOff } from '../aws/waiting.js';
import { dueAttributes, partitions, type Key } from './keys.js';
import type { Table, Write } from './table.js';

/** Goes up whenever segments are laid out or words are split in another way. An index of another layout is built anew. */
const LAYOUT = 1;

export interface SegmentFacts {
  name: string;
  files: number;
  firstId: string;
  lastId: string;
  pageSize: number;
  /** The entries follow the database, and the head follows those. */
  databaseBytes: number;
  headAt: number;
  bytes: number;
  checksums: { entries: string; whole: string };
}

export interface ListedSegment extends SegmentFacts {
  /** How many of its rows are dead, and since when any has been. */
  dead: number;
  deadSince?: number;
}

/** The right to do one kind of work. The names of the objects that it makes begin with its token. */
export interface IndexLease {
  token: string;
  until: number;
}

/** Says which objects make up a space's index. */
export interface Manifest {
  segments: ListedSegment[];
  /** The object that lists their dead rows. */
  deadRows?: string;
  /** While the index is being built: the id up to which it has the table's files. */
  builtTo?: string;
  leases: { gather?: IndexLease; merge?: IndexLease };
  /** Objects that left the index so lately that a query may still be reading them. */
  retired: { name: string; at: number }[];
  due?: number;
  /** New with every write. Absent where the space has no manifest. */
  written?: string;
}

export const UNBUILT: Manifest = { segments: [], builtTo: '', leases: {}, retired: [] };

const keyOf = (space: string): Key => ({ pk: partitions.manifest(space), sk: 'index' });

export async function readManifest(table: Table, space: string): Promise<Manifest> {
  const item = await table.get(keyOf(space));
  if (!item) return UNBUILT;
  const stored = item.layout === LAYOUT ? (JSON.parse(String(item.manifest)) as Manifest) : UNBUILT;
  return { ...stored, due: item.due as number | undefined, written: String(item.written) };
}

export const objectsIn = ({ segments, deadRows }: Manifest): string[] => [
  ...segments.map(({ name }) => name),
  ...(deadRows ? [deadRows] : []),
];

const ifUnchanged = ({ written }: Manifest): Pick<Write, 'condition' | 'values'> =>
  written
    ? { condition: 'written = :written', values: { ':written': written } }
    : { condition: 'attribute_not_exists(pk)' };

const ATTEMPTS = 20;

/** Stores what `change` makes of the latest manifest. Undefined where it declines, by giving undefined. */
export async function updateManifest(
  table: Table,
  space: string,
  change: (manifest: Manifest) => Manifest | undefined | Promise<Manifest | undefined>,
): Promise<Manifest | undefined> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const before = await readManifest(table, space);
    const changed = await change(before);
    if (!changed) return undefined;
    const written = randomToken(12);
    const put = {
      ...keyOf(space),
      ...dueAttributes(space, changed.due),
      ...{ layout: LAYOUT, written },
      manifest: JSON.stringify({ ...changed, due: undefined, written: undefined }),
    };
    if (await table.write({ put, ...ifUnchanged(before) })) return { ...changed, written };
    await backOff(attempt);
  }
  throw new Error(`An index's manifest was overtaken ${ATTEMPTS} times in a row.`);
}

/** False where it has changed since it was read. */
export const deleteManifest = (table: Table, space: string, manifest: Manifest): Promise<boolean> =>
  table.write({ delete: keyOf(space), ...ifUnchanged(manifest) });
