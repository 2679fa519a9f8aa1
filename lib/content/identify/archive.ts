import { MiB } from '../../contract/limits.js';
import { typeOfName } from '../../rules/media-types/types.js';
import type { Source } from '../kind/source.js';

export const ZIP = 'application/zip';

/** An Office file's main part, and its extensions without and with macros. */
const MAIN_PARTS = [
  [/^word\/document\d*\.xml$/, '.docx', '.docm'],
  [/^xl\/workbook\.xml$/, '.xlsx', '.xlsm'],
  [/^ppt\/presentation\.xml$/, '.pptx', '.pptm'],
] as const;

/** The end record is 22 bytes, and a comment of up to 65,535 may follow it. */
const TAIL_BYTES = 22 + 65_535;

async function entryNames(source: Source): Promise<string[]> {
  const tail = await source.read(Math.max(0, source.size - TAIL_BYTES), TAIL_BYTES);
  const end = tail.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  const directory = await source.read(
    tail.readUInt32LE(end + 16),
    Math.min(tail.readUInt32LE(end + 12), MiB),
  );
  const names: string[] = [];
  for (let at = 0; at + 46 < directory.length;) {
    const length = directory.readUInt16LE(at + 28);
    names.push(directory.toString('utf8', at + 46, at + 46 + length));
    at += 46 + length + directory.readUInt16LE(at + 30) + directory.readUInt16LE(at + 32);
  }
  return names;
}

/**
 * Tells an Office file from a plain ZIP by the directory at its end. `file-type` reads from the
 * front and gives up after a megabyte, which a Google Docs export with one photo in it passes.
 */
export async function archiveType(source: Source): Promise<string> {
  const names = await entryNames(source).catch((): string[] => []);
  const office = MAIN_PARTS.find(([part]) => names.some((name) => part.test(name)));
  if (!office || !names.includes('[Content_Types].xml')) return ZIP;
  return typeOfName(office[names.some((name) => name.endsWith('/vbaProject.bin')) ? 2 : 1]);
}
