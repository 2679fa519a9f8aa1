import { createHash, randomUUID } from 'node:crypto';
import {
  constants,
  copyFileSync,
  createReadStream,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { copyFile, rm } from 'node:fs/promises';
import { IncomingMessage } from 'node:http';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { readAll } from '../../../lib/platform/storage/bucket.js';
import { byteRange } from '../http.js';
import { isMissing, S3Error, type Metadata, type Middleware, type Store } from './s3rver.js';

/** Up to this size, handing work to Node's thread pool costs more than doing it. */
const SMALL_BYTES = 256 * 1024;

const KEPT_HEADERS =
  /^(cache-control|content-(disposition|encoding|language|type)|expires|x-amz-meta-.*)$/;

/**
 * s3rver writes an object in place, so a reader or a crash can meet half of one. Here bytes go to
 * a scratch file first. Whatever must not be interleaved is synchronous.
 */
export function makeAtomic(store: Store, scratch: string): void {
  rmSync(scratch, { recursive: true, force: true });
  mkdirSync(scratch, { recursive: true });
  const write = store.putContent.bind(store);
  const pathsOf = (
    bucket: string,
    key: string,
  ): [object: string, md5: string, metadata: string] => [
    store.getResourcePath(bucket, key, 'object'),
    store.getResourcePath(bucket, key, 'object.md5'),
    store.getResourcePath(bucket, key, 'metadata.json'),
  ];

  async function viaScratch<T>(work: (path: string) => Promise<T>): Promise<T> {
    const path = join(scratch, randomUUID());
    return work(path).catch(async (error: unknown) => {
      await rm(path, { force: true });
      throw error;
    });
  }

  function install(
    from: string,
    bucket: string,
    key: string,
    md5: string,
    headers: Metadata,
  ): void {
    const [object, md5Path, metadata] = pathsOf(bucket, key);
    mkdirSync(dirname(object), { recursive: true });
    writeFileSync(md5Path, md5);
    writeFileSync(
      metadata,
      JSON.stringify(
        Object.fromEntries(Object.entries(headers).filter(([name]) => KEPT_HEADERS.test(name))),
      ),
    );
    renameSync(from, object);
  }

  store.putContent = (target, content) =>
    viaScratch(async (path) => {
      const written = await write(path, content);
      renameSync(path, target);
      return written;
    });

  store.putObject = ({ bucket, key, content, metadata }) =>
    viaScratch(async (path) => {
      const small =
        content instanceof IncomingMessage &&
        Number(content.headers['content-length']) <= SMALL_BYTES;
      const [size, md5] = await (small ? writeAtOnce : write)(path, content);
      install(path, bucket, key, md5, metadata);
      return { size, md5 };
    });

  store.copyObject = (fromBucket, fromKey, bucket, key, replacement) =>
    viaScratch(async (path) => {
      const source = describe(store, fromBucket, fromKey);
      const [from] = pathsOf(fromBucket, fromKey);
      if (Number(source['content-length']) <= SMALL_BYTES) copyFileSync(from, path);
      else await copyFile(from, path, constants.COPYFILE_FICLONE);
      install(path, bucket, key, String(source.etag).slice(1, -1), replacement ?? source);
      return describe(store, bucket, key);
    }).catch((error: unknown) => {
      throw isMissing(error)
        ? new S3Error('NoSuchKey', 'The specified key does not exist.')
        : error;
    });

  store.deleteObject = (bucket, key) => {
    const paths = pathsOf(bucket, key);
    // Freeing a large file's blocks takes a while, and nobody needs to wait for it.
    if ((statSync(paths[0], { throwIfNoEntry: false })?.size ?? 0) > SMALL_BYTES) {
      const doomed = join(scratch, randomUUID());
      renameSync(paths[0], doomed);
      void rm(doomed, { force: true });
    }
    for (const path of paths) rmSync(path, { force: true });
    try {
      for (
        let folder = dirname(paths[0]);
        folder !== store.getBucketPath(bucket);
        folder = dirname(folder)
      )
        rmdirSync(folder);
    } catch {
      // The folder still holds other objects.
    }
    return Promise.resolve();
  };
}

async function writeAtOnce(path: string, content: Readable): Promise<[size: number, md5: string]> {
  const bytes = await readAll(content);
  writeFileSync(path, bytes);
  return [bytes.length, createHash('md5').update(bytes).digest('hex')];
}

function describe(store: Store, bucket: string, key: string): Metadata {
  const path = store.getResourcePath(bucket, key, 'object');
  const { size, mtime } = statSync(path);
  return {
    ...(JSON.parse(
      readFileSync(store.getResourcePath(bucket, key, 'metadata.json'), 'utf8'),
    ) as Metadata),
    etag: `"${readFileSync(`${path}.md5`, 'utf8')}"`,
    'last-modified': mtime.toUTCString(),
    'content-length': size,
  };
}

/** Opens an object together with its metadata. s3rver also misreads `bytes=0-0` and `bytes=-N`. */
export const exactReads: Middleware = (context, next) => {
  const { store } = context;
  const header = context.get('x-amz-copy-source-range') || context.get('range');
  const getObject: Store['getObject'] = (bucket, key) => {
    try {
      const metadata = describe(store, bucket, key);
      const size = Number(metadata['content-length']);
      const range = byteRange(size, header);
      if (range === 'unsatisfiable')
        return Promise.resolve({
          size,
          metadata,
          content: null,
          range: { start: size, end: size },
        });
      const path = store.getResourcePath(bucket, key, 'object');
      const content =
        size <= SMALL_BYTES
          ? Readable.from([readFileSync(path).subarray(range?.start, range && range.end + 1)])
          : createReadStream(path, {
              fd: openSync(path, 'r'),
              highWaterMark: 2 * SMALL_BYTES,
              ...range,
            });
      context.res.once('close', () => content.destroy());
      return Promise.resolve({
        size,
        metadata,
        content,
        range,
        lastModifiedDate: new Date(String(metadata['last-modified'])),
      });
    } catch (error) {
      if (isMissing(error)) return Promise.resolve(null);
      throw error;
    }
  };
  context.store = Object.assign(Object.create(store) as Store, { getObject });
  return next();
};
