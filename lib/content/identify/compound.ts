import type { Source } from '../kind/source.js';

export const COMPOUND = 'application/x-cfb';

/** Old Office files share one container. The streams at its top level tell them apart. */
const STREAMS: [RegExp, string][] = [
  [/^WordDocument$/i, 'application/msword'],
  [/^(Workbook|Book)$/i, 'application/vnd.ms-excel'],
  [/^PowerPoint Document$/i, 'application/vnd.ms-powerpoint'],
  [/^VisioDocument$/, 'application/vnd.visio'],
  [/^__substg1\.0_/, 'application/vnd.ms-outlook'],
  // Windows Installer packs its table names into this range.
  [/^\u4840/, 'application/x-msi'],
];

const ENTRY_BYTES = 128;
const MOST_ENTRIES = 2048;
const END = 0xfffffffa;

async function topLevelNames(source: Source): Promise<string[]> {
  const header = await source.read(0, 512);
  const sectorSize = header.readUInt16LE(30) === 12 ? 4096 : 512;
  const perSector = sectorSize / 4;
  const sector = (index: number): Promise<Buffer> =>
    source.read((index + 1) * sectorSize, sectorSize);

  async function following(index: number): Promise<number> {
    const table = Math.floor(index / perSector);
    // The header lists the first 109 allocation tables, which cover 7 MB or more.
    if (table >= 109) return index + 1;
    return (await sector(header.readUInt32LE(76 + 4 * table))).readUInt32LE(
      4 * (index % perSector),
    );
  }

  const sectors: Buffer[] = [];
  for (
    let at = header.readUInt32LE(48);
    at < END && sectors.length * sectorSize < MOST_ENTRIES * ENTRY_BYTES;
    at = await following(at)
  ) {
    sectors.push(await sector(at));
  }
  const directory = Buffer.concat(sectors);

  const names = new Map<number, string>();
  const waiting = [directory.readUInt32LE(76)];
  for (const index of waiting) {
    const entry = directory.subarray(index * ENTRY_BYTES, (index + 1) * ENTRY_BYTES);
    if (names.has(index) || entry.length < ENTRY_BYTES) continue;
    names.set(index, entry.toString('utf16le', 0, 64).split('\0')[0] ?? '');
    waiting.push(entry.readUInt32LE(68), entry.readUInt32LE(72));
  }
  return [...names.values()];
}

export async function compoundType(source: Source, claimed: string): Promise<string> {
  const names = await topLevelNames(source).catch((): string[] => []);
  const known = STREAMS.find(([stream]) => names.some((name) => stream.test(name)));
  if (known) return known[1];
  // A new Office file with a password is wrapped in the old container.
  if (names.includes('EncryptedPackage') && /officedocument|macroenabled/.test(claimed))
    return claimed;
  return STREAMS.some(([, type]) => type === claimed) ? claimed : COMPOUND;
}
