import { setImmediate as nextTurn } from 'node:timers/promises';
import { deflateSync } from 'node:zlib';
import type { Database } from '@sqlite.org/sqlite-wasm';
import { MiB } from '../../contract/limits.js';
import type { Field } from '../../rules/filter/fields.js';
import { searchText } from '../../rules/filter/search.js';
import type { SegmentFacts } from '../catalog/manifest.js';
import { checksumOf, idIn, stampIn, unpackEntry, type Entry } from './entries.js';
import { forTrigrams, piecesColumn, wordColumns } from './full-text.js';
import { packRows } from './rows.js';
import { loadSqlite } from './sqlite.js';
import { valuesOf, valuesToSortBy, type StoredValue } from './values.js';

/**
 * A row of `vals` lists many files, since most values are shared: counting or sorting by a rating then
 * reads a few kilobytes, and not an entry for each file. The words come split and folded, which `ascii` leaves as they are.
 */
const SCHEMA = `
  CREATE TABLE files (row INTEGER PRIMARY KEY, id TEXT, stamp TEXT, entryAt INTEGER, entryBytes INTEGER);
  CREATE TABLE vals (field TEXT, key TEXT, json TEXT, flags INTEGER, first INTEGER, steps TEXT,
    PRIMARY KEY (field, key, json, flags, first)) WITHOUT ROWID;
  CREATE VIRTUAL TABLE words USING fts5(name, often, again, body, content = '', columnsize = 0, tokenize = 'ascii');
  CREATE VIRTUAL TABLE labels USING fts5(text, content = '', columnsize = 0, tokenize = 'trigram case_sensitive 1');
  CREATE VIRTUAL TABLE pieces USING fts5(text, content = '', columnsize = 0, detail = none, tokenize = "ascii tokenchars '_'");`;

/** The inner pages of every tree, FTS5's own index of its leaves, and each table's first leaf, where its settings are. */
const HEAD_PAGES = `SELECT pageno FROM dbstat
  WHERE pagetype = 'internal' OR name LIKE '%_idx' OR path IN ('/', '/000/', '/000/000/', '/000/000/000/')`;

/** So that a row of `vals` stays well inside a page. */
const FILES_PER_ROW = 200;
/** What is gathered in memory before it goes into the database. */
const MOST_GATHERED = 200_000;

/** Rows for one table, which go in as one JSON text. That is several times faster than binding each value. */
function insertAll(db: Database, table: string, columns: number, rows: unknown[][]): void {
  const picks = Array.from({ length: columns }, (_, at) => `value ->> ${at}`).join(', ');
  db.exec({
    sql: `INSERT INTO ${table} SELECT ${picks} FROM json_each(?)`,
    bind: [JSON.stringify(rows)],
  });
}

function valueRows(shared: Iterable<StoredValue & { rows: number[] }>): unknown[][] {
  const result: unknown[][] = [];
  for (const { field, key, json, flags, rows } of shared) {
    const isOneRun = packRows(rows).length <= 2;
    const size = isOneRun ? rows.length : FILES_PER_ROW;
    for (let at = 0; at < rows.length; at += size) {
      const [first, ...steps] = packRows(rows.slice(at, at + size));
      result.push([field, key, json, flags, first, steps.join()]);
    }
  }
  return result;
}

async function fill(db: Database, entries: Entry[], only?: Field[]): Promise<void> {
  const words = db.prepare(
    'INSERT INTO words (rowid, name, often, again, body) VALUES (?, ?, ?, ?, ?)',
  );
  const labels = db.prepare('INSERT INTO labels (rowid, text) VALUES (?, ?)');
  const pieces = db.prepare('INSERT INTO pieces (rowid, text) VALUES (?, ?)');
  const shared = new Map<string, StoredValue & { rows: number[] }>();
  const files: unknown[][] = [];
  let [entryAt, gathered] = [0, 0];

  for (const [row, entry] of entries.entries()) {
    const { file, text } = unpackEntry(entry);
    files.push([row, file.id, stampIn(entry), entryAt, entry.length]);
    entryAt += entry.length;
    if (!only) {
      const searched = searchText(file);
      words.bind([row, ...wordColumns(file.name, text)]).stepReset();
      labels.bind([row, forTrigrams(searched)]).stepReset();
      pieces.bind([row, piecesColumn(searched)]).stepReset();
    }
    for (const value of only ? valuesToSortBy(file, only) : valuesOf(file)) {
      const name = `${value.field}\0${value.key}\0${value.json}\0${value.flags}`;
      const rows = shared.get(name)?.rows;
      if (!rows) shared.set(name, { ...value, rows: [row] });
      else if (rows.at(-1) !== row) rows.push(row);
      gathered++;
    }
    if (gathered < MOST_GATHERED && row < entries.length - 1) continue;
    insertAll(db, 'files', 5, files.splice(0));
    insertAll(db, 'vals', 6, valueRows(shared.values()));
    shared.clear();
    gathered = 0;
    await nextTurn();
  }
  for (const statement of [words, labels, pieces]) statement.finalize();
}

function headOf(db: Database, database: Uint8Array, pageSize: number): Buffer {
  const pieces = (db.selectValues(HEAD_PAGES) as number[]).flatMap((page) => {
    const number = Buffer.alloc(4);
    number.writeUInt32BE(page);
    return [number, database.subarray((page - 1) * pageSize, page * pageSize)];
  });
  return deflateSync(Buffer.concat(pieces));
}

export interface Built {
  facts: SegmentFacts;
  bytes: Buffer;
}

/** Makes a segment of one or more entries, which come in the order of their ids. With `only`, it serves just to sort by those fields. */
export async function buildSegment(name: string, entries: Entry[], only?: Field[]): Promise<Built> {
  const { oo1, capi } = await loadSqlite();
  const entryBytes = entries.reduce((sum, entry) => sum + entry.length, 0);
  // Large pages keep the head small, but every table takes at least one.
  const pageSize = entryBytes > 4 * MiB ? 16_384 : 4096;
  const db = new oo1.DB();
  try {
    db.exec(`PRAGMA page_size = ${pageSize}; PRAGMA journal_mode = OFF; BEGIN; ${SCHEMA}`);
    const forEachIndex = (command: string, value: number | null = null): void => {
      for (const table of ['words', 'labels', 'pieces'])
        db.exec({
          sql: `INSERT INTO ${table} (${table}, rank) VALUES (?, ?)`,
          bind: [command, value],
        });
    };
    forEachIndex('pgsz', pageSize - 100);
    forEachIndex('hashsize', 16 * MiB);
    await fill(db, entries, only);
    // After these two, each table's pages lie in order, and so do each word's.
    forEachIndex('optimize');
    db.exec('COMMIT; VACUUM');

    const database = capi.sqlite3_js_db_export(db);
    const bytes = Buffer.concat([database, ...entries, headOf(db, database, pageSize)]);
    const [first, last] = [entries[0], entries.at(-1)].map((entry) => (entry ? idIn(entry) : ''));
    const facts: SegmentFacts = {
      ...{ name, files: entries.length, firstId: first ?? '', lastId: last ?? '', pageSize },
      ...{
        databaseBytes: database.length,
        headAt: database.length + entryBytes,
        bytes: bytes.length,
      },
      checksums: { entries: checksumOf(entries), whole: checksumOf([bytes]) },
    };
    return { facts, bytes };
  } finally {
    db.close();
  }
}
