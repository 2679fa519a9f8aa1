import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { MiB } from '../../contract/limits.js';
import { open, type Bucket } from '../../platform/storage/bucket.js';
import { originalKey } from '../../platform/storage/keys.js';
import { createdAt } from '../../rules/file/ids.js';
import type { StoredFile } from '../../rules/file/record.js';
import { readCurrent } from '../delivery/current.js';
import { createEntryNamer } from './entry-names.js';

/** Every other type is compressed already, or unknown. */
const COMPRESSIBLE =
  /^text\/|[/+](json|xml)$|bmp$|wav$|rtf$|msword$|ms-(excel|powerpoint)$|x-tar$|ndjson$/;

/** Objects are requested this far ahead, or 10,000 small ones would spend their time waiting for S3. */
const AHEAD = 8;

export interface Archive {
  bucket: Bucket;
  files: StoredFile[];
  /** The file as it is now, if it still belongs in the archive. */
  reload(file: StoredFile): Promise<StoredFile | undefined>;
  onDone(file: StoredFile, skipped: boolean): void;
}

type Opened = { file: StoredFile; content: Readable } | undefined;

async function fill(
  zip: ZipFile,
  { bucket, files, reload, onDone }: Archive,
  output: Readable,
): Promise<void> {
  const nameOf = createEntryNamer();
  const opened = new Map<StoredFile, Promise<Opened>>();
  const openBody = async (file: StoredFile): Promise<Readable> =>
    (await open(bucket, originalKey(file, file.objectName))).body.on('error', () => undefined);
  function request(file: StoredFile): Promise<Opened> {
    const object = opened.get(file) ?? readCurrent(file, () => reload(file), openBody);
    // A failure is met when the file's turn comes.
    object.catch(() => undefined);
    opened.set(file, object);
    return object;
  }
  output.on('close', () =>
    opened.forEach(
      (object) =>
        void object.then(
          (found) => found?.content.destroy(),
          () => undefined,
        ),
    ),
  );

  for (const [at, file] of files.entries()) {
    if (output.destroyed) return;
    // S3 drops a connection that is left unread behind a long file.
    for (const ahead of files.slice(at, at + AHEAD)) {
      void request(ahead);
      if (ahead.size > MiB) break;
    }
    const found = await request(file);
    if (found) {
      const { content: body, file: current } = found;
      const options = {
        size: current.size,
        mtime: new Date(createdAt(file.id)),
        compress: COMPRESSIBLE.test(current.type),
      };
      zip.addReadStream(body, nameOf(current.folder, current.name), options);
      await finished(body);
    }
    opened.delete(file);
    onDone(file, !found);
  }
  zip.end();
}

/** yazl writes UTF-8 names, and ZIP64 where a size or an offset needs it. */
export function writeZip(archive: Archive): Readable {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  zip.on('error', fail);
  fill(zip, archive, output).catch(fail);
  return output;
}
