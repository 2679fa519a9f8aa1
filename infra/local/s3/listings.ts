import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { OBJECT_SUFFIX, S3Error, type Context, type Middleware, type Store } from './s3rver.js';

const PAGE = 1000;

const uploadFolder = ({ store, params, query }: Context): string =>
  join(
    store.getResourcePath(params.bucket, undefined, 'uploads'),
    (query.uploadId ?? '').replace(/\W/g, ''),
  );

const noSuchUpload = (): Error =>
  new S3Error('NoSuchUpload', 'The specified upload does not exist.');

function listParts(context: Context): object {
  const folder = uploadFolder(context);
  const after = Number(context.query['part-number-marker'] ?? 0);
  const numbers = readdirSync(folder)
    .filter((name) => /^\d+\.md5$/.test(name))
    .map((name) => parseInt(name))
    .filter((number) => number > after);
  const page = numbers
    .sort((a, b) => a - b)
    .slice(0, Math.min(PAGE, Number(context.query['max-parts'] ?? PAGE)));
  const Part = page.map((PartNumber) => ({
    PartNumber,
    Size: statSync(join(folder, String(PartNumber))).size,
    ETag: `"${readFileSync(join(folder, `${PartNumber}.md5`), 'utf8')}"`,
  }));
  return {
    ListPartsResult: {
      IsTruncated: numbers.length > page.length,
      NextPartNumberMarker: page.at(-1) ?? 0,
      Part,
    },
  };
}

/** In S3's order, which is not that of the files on disk. */
function keysIn({ store, params, query: { prefix = '' } }: Context): string[] {
  const parent = prefix.slice(0, prefix.lastIndexOf('/') + 1);
  const folder = join(store.getBucketPath(params.bucket), parent);
  return (existsSync(folder) ? readdirSync(folder, { recursive: true, encoding: 'utf8' }) : [])
    .filter((path) => path.endsWith(OBJECT_SUFFIX))
    .map((path) => parent + path.slice(0, -OBJECT_SUFFIX.length).replaceAll('\\', '/'))
    .filter((key) => key.startsWith(prefix))
    .sort();
}

/** As a bucket without versioning answers: each object once, as the version `null`. */
function listVersions(context: Context): object {
  const keys = keysIn(context);
  const Version = keys.slice(0, PAGE).map((Key) => ({ Key, VersionId: 'null', IsLatest: true }));
  return { ListVersionsResult: { IsTruncated: keys.length > PAGE, Version } };
}

function listObjects(context: Context): object {
  const { store, params, query } = context;
  const after = query['continuation-token'] ?? query['start-after'] ?? '';
  const keys = keysIn(context).filter((key) => key > after);
  const page = keys.slice(0, Math.min(PAGE, Number(query['max-keys'] ?? PAGE)));
  const Contents = page.flatMap((Key) => {
    const file = statSync(store.getResourcePath(params.bucket, Key, 'object'), {
      throwIfNoEntry: false,
    });
    return file ? [{ Key, Size: file.size, LastModified: file.mtime.toISOString() }] : [];
  });
  const IsTruncated = keys.length > page.length;
  return {
    ListBucketResult: {
      IsTruncated,
      NextContinuationToken: IsTruncated ? page.at(-1) : undefined,
      Contents,
    },
  };
}

/** s3rver's own listing fails past one page: it makes its token with DES, which OpenSSL 3 lacks. */
export function dropListing(store: Store): void {
  store.listObjects = () => Promise.reject(new S3Error('NotImplemented', 'Use ListObjectsV2.'));
}

/** ListParts, AbortMultipartUpload and the bucket listings. s3rver checks their signature, then refuses them. */
export const missingOperations: Middleware = async (context, next) => {
  const { method, query, path } = context;
  const [, bucket = '', key] = path.split('/');
  const multipart = query.uploadId !== undefined && method !== 'OPTIONS';
  context.params = { bucket, key };
  // s3rver would start such an upload afresh, or fail with a 500.
  if (multipart && !existsSync(join(uploadFolder(context), 'key'))) throw noSuchUpload();
  const ours = multipart
    ? method === 'GET' || method === 'DELETE'
    : method === 'GET' && ('versions' in query || 'list-type' in query);
  if (!ours) return next();

  await next().catch((error: Error & { code?: string }) => {
    if (
      !context.state.account ||
      !['MethodNotAllowed', 'NotImplemented'].includes(error.code ?? '')
    )
      throw error;
  });
  if (!context.state.account) throw new S3Error('AccessDenied', 'Access Denied');
  if (method === 'DELETE') {
    rmSync(uploadFolder(context), { recursive: true, force: true });
    context.status = 204;
    return;
  }
  context.status = 200;
  if (multipart) context.body = listParts(context);
  else context.body = 'versions' in query ? listVersions(context) : listObjects(context);
};
