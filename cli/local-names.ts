import { statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { createEntryNamer } from '../lib/features/exports/entry-names.js';

/** In bytes, on most file systems. */
const LONGEST_NAME = 255;

/** The name as a ZIP export has it: allowed on every system, and short enough to take a number. */
const portableName = (name: string): string => createEntryNamer()('', name);

/** A name is kept wherever this machine allows it. Windows would read `a:b` as a stream of the file `a`, and `nul` as a device. */
export const localName = (name: string): string =>
  process.platform === 'win32' || Buffer.byteLength(name) > LONGEST_NAME
    ? portableName(name)
    : name;

export const isFolder = (path: string): boolean =>
  statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

function areOneFile(...paths: [string, string]): boolean {
  const [a, b] = paths.map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}

/** Hands out each local path once. A path has to be written before the next is claimed. */
export interface Places {
  /** False where the path is a folder, or leads to a file that has been claimed. */
  claim(path: string): boolean;
  /** The first free one of `name (2).txt`, `name (3).txt` and so on. */
  claimNumbered(parent: string, name: string): string;
}

export function createPlaces(): Places {
  /** By their folded form. Whether `A.txt` is `a.txt` depends on the file system, so that is asked. */
  const claimed = new Map<string, string[]>();
  const lastNumbers = new Map<string, number>();

  function claim(path: string): boolean {
    const key = path.toUpperCase().toLowerCase().normalize('NFC');
    const alike = claimed.get(key) ?? [];
    if (isFolder(path) || alike.some((other) => other === path || areOneFile(other, path)))
      return false;
    claimed.set(key, [...alike, path]);
    return true;
  }

  function claimNumbered(parent: string, given: string): string {
    const hasRoom = Buffer.byteLength(`${given} (1000000)`) <= LONGEST_NAME;
    const { name, ext } = parse(hasRoom ? localName(given) : portableName(given));
    const key = join(parent, given);
    for (let number = (lastNumbers.get(key) ?? 1) + 1; ; number++) {
      const path = join(parent, `${name} (${number})${ext}`);
      lastNumbers.set(key, number);
      if (claim(path)) return path;
    }
  }

  return { claim, claimNumbered };
}
