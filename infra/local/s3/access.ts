import { internals, S3Error, type Middleware } from './s3rver.js';

/** Replaces s3rver's published key with the stack's own. */
export function admitOnly(accessKeyIds: string[], secret: string): void {
  const { DUMMY_ACCOUNT: account } = internals('models/account') as {
    DUMMY_ACCOUNT: {
      revokeAccessKey(id: string): void;
      createKeyPair(id: string, secret: string): void;
    };
  };
  account.revokeAccessKey('S3RVER');
  for (const id of accessKeyIds) account.createKeyPair(id, secret);
}

/** The SDK signs `/bucket/`, and escapes `!'()*` in a query and sorts it by name. s3rver does none of that. */
export function fixCanonicalRequest(): void {
  const v4 = internals('signature/v4') as {
    getStringToSign: (request: { uri: string; querystring: string }, signed: unknown) => string;
  };
  const original = v4.getStringToSign;
  const nameOf = (pair: string): string => pair.split('=')[0] ?? '';
  v4.getStringToSign = (request, signed) => {
    const pairs = request.querystring
      .replace(/[!'()*]/g, (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`)
      .split('&');
    const uri = request.uri.replace(/^\/[^/]+$/, '$&/');
    return original(
      {
        ...request,
        uri,
        querystring: pairs.sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : 1)).join('&'),
      },
      signed,
    );
  };
}

/** s3rver checks a signature that is there, but serves a request that has none. */
export const requireSignature: Middleware = (context, next) => {
  const signed = context.get('authorization') || 'X-Amz-Algorithm' in context.query;
  if (!signed && context.method !== 'OPTIONS') throw new S3Error('AccessDenied', 'Access Denied');
  if (
    ['content-disposition', 'content-type', 'cache-control']
      .map((name) => name + context.get(name))
      .join('').length > 2048
  ) {
    throw new S3Error(
      'MetadataTooLarge',
      'Your metadata headers exceed the maximum allowed metadata size.',
    );
  }
  // On S3 a URL for a PUT cannot be turned into a copy by a header that was not signed.
  const signedHeaders = context.query['X-Amz-SignedHeaders']?.split(';');
  const unsigned =
    signedHeaders &&
    Object.keys(context.req.headers).find(
      (name) => name.startsWith('x-amz-') && !signedHeaders.includes(name),
    );
  if (unsigned)
    throw new S3Error(
      'AccessDenied',
      'There were headers present in the request which were not signed',
    );
  return next();
};
