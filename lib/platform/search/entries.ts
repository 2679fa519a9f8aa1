import { createHash } from 'node:crypto';
import { deflateSync, inflateSync } from 'node:zlib';
import { KiB, MiB } from '../../contract/limits.js';
import { digest } from '../../rules/file/ids.js';
import { isStored, type LiveFile } from '../../rules/file/record.js';
import type { SegmentFacts } from '../catalog/manifest.js';
import { Damaged, readObject, type Shelf } from './objects.js';

/**
 * All that is indexed of one file: its id, its stamp, a length, and then its record and text. A segment
 * keeps these, so that merging and snippets need neither the table nor an object for each file.
 */
export type Entry = Buffer;

export interface Indexed {
  file: LiveFile;
  text: string;
}

const [ID_END, STAMP_END, HEADER] = [26, 34, 38];
const OPENING_BRACE = 0x7b;

/** Its first half stands for the file's words, and its second for the whole record. */
export function stampOf(file: LiveFile): string {
  const content = isStored(file) ? `${file.objectName} ${file.examinedAt}` : '';
  return digest(`${content} ${file.name}`, 4) + digest(`${file.version} ${file.updatedAt}`, 4);
}

export const haveSameWords = (a: string, b: string): boolean => a.slice(0, 4) === b.slice(0, 4);

export const idIn = (entry: Entry): string => entry.toString('latin1', 0, ID_END);
export const stampIn = (entry: Entry): string => entry.toString('latin1', ID_END, STAMP_END);

/** No query looks at these, and some are secrets. */
const LEFT_OUT = ['placeholder', 'salt', 'objectName', 'earlier', 'former', 'error', 'spaceName'];

export function packEntry({ file, text }: Indexed): Entry {
  const slim = JSON.parse(
    JSON.stringify({ ...file, meta: undefined }, (key, value: unknown) =>
      LEFT_OUT.includes(key) ? undefined : value,
    ),
  ) as LiveFile;
  const json = Buffer.from(JSON.stringify({ file: { ...slim, meta: file.meta }, text }));
  const body = json.length > KiB ? deflateSync(json) : json;
  const header = Buffer.alloc(HEADER, file.id + stampOf(file), 'latin1');
  header.writeUInt32BE(body.length, STAMP_END);
  return Buffer.concat([header, body]);
}

export function unpackEntry(entry: Entry): Indexed {
  const body = entry.subarray(HEADER);
  return JSON.parse(String(body[0] === OPENING_BRACE ? body : inflateSync(body))) as Indexed;
}

const READ_AT_ONCE = 16 * MiB;

/** A segment's entries, by row. */
export async function readEntries(shelf: Shelf, facts: SegmentFacts): Promise<Entry[]> {
  const { name, databaseBytes, headAt, files } = facts;
  const entries: Entry[] = [];
  let rest: Buffer = Buffer.alloc(0);
  for (let at = databaseBytes; at < headAt; at += READ_AT_ONCE) {
    const more = await readObject(shelf, name, [at, Math.min(at + READ_AT_ONCE, headAt)]);
    rest = Buffer.concat([rest, more]);
    while (rest.length >= HEADER && rest.length >= HEADER + rest.readUInt32BE(STAMP_END)) {
      const end = HEADER + rest.readUInt32BE(STAMP_END);
      entries.push(rest.subarray(0, end));
      rest = rest.subarray(end);
    }
  }
  if (entries.length !== files || checksumOf(entries) !== facts.checksums.entries)
    throw new Damaged(name);
  return entries;
}

export const checksumOf = (pieces: Uint8Array[]): string =>
  pieces
    .reduce((hash, piece) => hash.update(piece), createHash('sha256'))
    .digest('base64url')
    .slice(0, 12);
