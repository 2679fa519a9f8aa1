import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { ZipFile } from 'yazl';
import { MiB } from '../../contract/limits.js';
import { open, unlessMissing, type Bucket } from '../../platform/storage/bucket.js';
import { originalKey } from '../../platform/storage/keys.js';
import { createdAt } from '../../rules/file/ids.js';
import type { StoredFile } from '../../rules/file/record.js';
import { createEntryNamer } from './entry-names.js';

/** Every other type is compressed already, or unknown. */
const COMPRESSIBLE =
  /^text\/|[/+](json|xml)$|bmp$|wav$|rtf$|msword$|ms-(excel|powerpoint)$|x-tar$|ndjson$/;

/** Objects are requested this far ahead, or 10,000 small ones would spend their time waiting for S3. */
const AHEAD = 8;

export interface Archive {
  bucket: Bucket;
  files: StoredFile[];
  onDone(file: StoredFile, skipped: boolean): void;
}

async function fill(
  zip: ZipFile,
  { bucket, files, onDone }: Archive,
  output: Readable,
): Promise<void> {
  const nameOf = createEntryNamer();
  const opened = new Map<StoredFile, Promise<Readable | undefined>>();
  function request(file: StoredFile): Promise<Readable | undefined> {
    const body =
      opened.get(file) ??
      unlessMissing(open(bucket, originalKey(file, file.objectName))).then((object) =>
        object?.body.on('error', () => undefined),
      );
    // A failure is met when the file's turn comes.
    body.catch(() => undefined);
    opened.set(file, body);
    return body;
  }
  output.on('close', () =>
    opened.forEach(
      (body) =>
        void body.then(
          (stream) => stream?.destroy(),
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
    const body = await request(file);
    if (body) {
      const options = {
        size: file.size,
        mtime: new Date(createdAt(file.id)),
        compress: COMPRESSIBLE.test(file.type),
      };
      zip.addReadStream(body, nameOf(file.folder, file.name), options);
      await finished(body);
    }
    opened.delete(file);
    onDone(file, !body);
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
