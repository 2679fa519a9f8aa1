import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import yauzl, { RandomAccessReader, type Entry, type ZipFile } from 'yauzl';
import { KiB } from '../../contract/limits.js';
import type { Source } from '../kind/source.js';

const PIECE = 256 * KiB;
const MOST_ENTRIES = 50_000;

export interface Archive {
  /** The inflated bytes of an entry. Nothing where there is none of that name, in any case. */
  read(path: string): AsyncGenerator<Buffer>;
}

class SourceReader extends RandomAccessReader {
  constructor(private readonly source: Source) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { source } = this;
    async function* pieces(): AsyncGenerator<Buffer> {
      for (let at = start; at < end; at += PIECE)
        yield await source.read(at, Math.min(PIECE, end - at));
    }
    return Readable.from(pieces(), { objectMode: false });
  }
}

function entriesOf(zip: ZipFile): Promise<Map<string, Entry>> {
  const entries = new Map<string, Entry>();
  return new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', () => resolve(entries));
    zip.on('entry', (entry: Entry) => {
      entries.set(entry.fileName.toLowerCase(), entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

export async function openArchive(source: Source): Promise<Archive> {
  const zip = await promisify<SourceReader, number, yauzl.Options, ZipFile>(
    yauzl.fromRandomAccessReader,
  )(new SourceReader(source), source.size, { autoClose: false, lazyEntries: true });
  if (zip.entryCount > MOST_ENTRIES) throw new Error(`it has over ${MOST_ENTRIES} parts`);
  const entries = await entriesOf(zip);
  const open = promisify<Entry, Readable>(zip.openReadStream.bind(zip));
  return {
    async *read(path) {
      const entry = entries.get(path.toLowerCase());
      if (entry) yield* (await open(entry)) as AsyncIterable<Buffer>;
    },
  };
}
