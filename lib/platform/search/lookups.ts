import type { SqlValue } from '@sqlite.org/sqlite-wasm';
import { unpackEntry, type Indexed } from './entries.js';
import { somePiece, somewhere } from './full-text.js';
import { decoding } from './objects.js';
import { unpackRows } from './rows.js';
import type { Segment } from './segment.js';
import { ABOVE_ALL, keyOf, type KeyRange, type StoredValue } from './values.js';

// Every statement that is run on a segment. They are fixed: all that a user wrote is a bound value.

/** Each gives one JSON text, since that crosses from WebAssembly far faster than many rows. */
async function selectAll<Row>(
  segment: Segment,
  sql: string,
  ...values: SqlValue[]
): Promise<Row[]> {
  const json = await segment.select(sql, ...values);
  return decoding(segment.name, () => JSON.parse(json as string) as Row[]);
}

/** As text, it is above every character. */
const ABOVE_ANY_CHARACTER = "CAST(x'f8' AS TEXT)";

export interface SharedValue extends Omit<StoredValue, 'field'> {
  rows: () => number[];
}

const VALUES = `SELECT json_group_array(json_array(key, json, flags, first, steps)) FROM (SELECT * FROM vals
  WHERE field = ? AND (key, json, flags, first) > (?, ?, ?, ?) AND key <= ? || iif(?, ${ABOVE_ANY_CHARACTER}, '') AND instr(key, ?)
  ORDER BY key, json, flags, first LIMIT ?)`;
type Found = [key: string, json: string, flags: number, first: number, steps: string];

/** One value may be 16 KiB, and another 20 bytes. So a statement asks for as many as would have filled this before. */
const CHARACTERS_AT_ONCE = 2_000_000;
const [FEWEST_AT_ONCE, MOST_AT_ONCE] = [512, 8192];

/** Visits the values of a field in a range, each with the rows that have it. One value may come several times. */
export async function eachValue(
  segment: Segment,
  field: string,
  { low, high, isPrefix, part = '' }: KeyRange,
  visit: (value: SharedValue) => unknown,
): Promise<void> {
  let [after, limit] = [[low, '', -1, 0], FEWEST_AT_ONCE];
  for (;;) {
    const found = await selectAll<Found>(
      segment,
      VALUES,
      field,
      ...after,
      high,
      Number(isPrefix ?? false),
      part,
      limit,
    );
    let characters = 0;
    for (const [key, json, flags, first, steps] of found) {
      visit({
        key,
        json,
        flags,
        rows: () => (steps ? unpackRows(JSON.parse(`[${first},${steps}]`) as number[]) : [first]),
      });
      characters += key.length + json.length + steps.length;
      after = [key, json, flags, first];
    }
    if (found.length < limit) return;
    limit = Math.min(MOST_AT_ONCE, Math.ceil((limit * CHARACTERS_AT_ONCE) / characters));
  }
}

/** The key that lies about `distance` values beyond `key`. Undefined where the field ends before that. */
export async function keyBeyond(
  segment: Segment,
  field: string,
  key: string,
  descending: boolean,
  distance: number,
): Promise<string | undefined> {
  const onward = descending ? 'key < ? ORDER BY key DESC' : 'key > ? ORDER BY key';
  const sql = `SELECT json_group_array(key) FROM (SELECT key FROM vals WHERE field = ? AND ${onward} LIMIT 1 OFFSET ?)`;
  return (await selectAll<string>(segment, sql, field, key, distance))[0];
}

/** For an expression of full-text.ts. */
export const rowsWithWords = (segment: Segment, expression: string): Promise<number[]> =>
  selectAll(segment, 'SELECT json_group_array(rowid) FROM words WHERE words MATCH ?', expression);

/** For a word of `q`. */
export const rowsWithLabel = (segment: Segment, word: string): Promise<number[]> =>
  [...word].length >= 3
    ? selectAll(
        segment,
        'SELECT json_group_array(rowid) FROM labels WHERE labels MATCH ?',
        somewhere(word),
      )
    : selectAll(
        segment,
        'SELECT json_group_array(rowid) FROM pieces WHERE pieces MATCH ?',
        somePiece(word),
      );

/** One statement meets its missing blocks one after another. Several at once have theirs fetched together. */
async function inBatches<Given, Row>(
  given: Given[],
  select: (json: string) => Promise<Row[]>,
): Promise<Row[]> {
  const size = Math.ceil(given.length / 128);
  const batches = Array.from({ length: size && Math.ceil(given.length / size) }, (_, at) =>
    JSON.stringify(given.slice(at * size, (at + 1) * size)),
  );
  return (await Promise.all(batches.map(select))).flat();
}

/** The rows of those of the files that the segment has. */
export const rowsOfIds = (segment: Segment, ids: string[]): Promise<number[]> =>
  inBatches(
    ids
      .filter((id) => id >= segment.firstId && id <= segment.lastId)
      .sort()
      .map(keyOf),
    (keys) =>
      selectAll(
        segment,
        "SELECT json_group_array(first) FROM vals WHERE field = 'id' AND key IN (SELECT value FROM json_each(?))",
        keys,
      ),
  );

/** How many of the segment's files have a lower id. */
export async function rowsBefore(segment: Segment, id: string): Promise<number> {
  if (id <= segment.firstId) return 0;
  if (id > segment.lastId) return segment.files;
  const sql =
    "SELECT first FROM vals WHERE field = 'id' AND key BETWEEN ? AND ? ORDER BY key LIMIT 1";
  return Number(await segment.select(sql, keyOf(id), ABOVE_ALL));
}

export interface FileRow {
  row: number;
  id: string;
  stamp: string;
  entryAt: number;
  entryBytes: number;
}

export const filesAt = (segment: Segment, rows: number[]): Promise<FileRow[]> =>
  inBatches(
    rows.toSorted((a, b) => a - b),
    (some) =>
      selectAll(
        segment,
        `SELECT json_group_array(json_object('row', row, 'id', id, 'stamp', stamp, 'entryAt', entryAt, 'entryBytes', entryBytes))
        FROM files WHERE row IN (SELECT value FROM json_each(?))`,
        some,
      ),
  );

/** It gives a function, so that the entries of a page are fetched together but unpacked one at a time. */
export async function fetchEntry(segment: Segment, file: FileRow): Promise<() => Indexed> {
  const entry = await segment.read(segment.databaseBytes + file.entryAt, file.entryBytes);
  return () => decoding(segment.name, () => unpackEntry(entry));
}
