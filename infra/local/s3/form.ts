import { createHmac } from 'node:crypto';
import { Readable } from 'node:stream';
import busboy from 'busboy';
import { sameSeal } from '../../../lib/platform/auth/seal.js';
import { S3Error, type Context, type Middleware } from './s3rver.js';

type Fields = Map<string, string>;
type Condition =
  Record<string, string> | [test: string, subject: string | number, operand: string | number];

const denied = (why: string): Error =>
  new S3Error('AccessDenied', `Invalid according to Policy: ${why}`);

/** Checks a POST policy's signature and conditions, and gives the lengths that it allows. */
function checkPolicy(fields: Fields, secret: string): [min: number, max: number] {
  const encoded = fields.get('policy');
  if (!encoded) throw new S3Error('AccessDenied', 'Access Denied');
  const scope = (fields.get('x-amz-credential') ?? '').split('/').slice(1);
  const signature = [...scope, encoded].reduce(
    (key, part) => createHmac('sha256', key).update(part).digest(),
    Buffer.from(`AWS4${secret}`),
  );
  if (!sameSeal(fields.get('x-amz-signature') ?? '', signature.toString('hex'))) {
    throw new S3Error(
      'SignatureDoesNotMatch',
      'The request signature we calculated does not match the signature you provided.',
    );
  }
  const policy = JSON.parse(Buffer.from(encoded, 'base64').toString()) as {
    expiration: string;
    conditions: Condition[];
  };
  if (Date.parse(policy.expiration) < Date.now()) throw denied('Policy expired.');

  let lengths: [number, number] = [0, Infinity];
  const covered = new Set(['policy', 'x-amz-signature']);
  for (const condition of policy.conditions) {
    const [test, subject, operand] = Array.isArray(condition)
      ? condition
      : ['eq', ...(Object.entries(condition)[0] ?? [])];
    const name = String(subject).replace('$', '').toLowerCase();
    if (test === 'content-length-range') lengths = [Number(subject), Number(operand)];
    else if (
      test === 'eq' ? fields.get(name) !== operand : !fields.get(name)?.startsWith(String(operand))
    )
      throw denied(`Policy Condition failed: ${name}`);
    covered.add(name);
  }
  const extra = [...fields.keys()].find(
    (name) => !covered.has(name) && !name.startsWith('x-ignore-'),
  );
  if (extra) throw denied(`Extra input fields: ${extra}`);
  return lengths;
}

async function* within(file: Readable, [min, max]: [number, number]): AsyncGenerator<Buffer> {
  let size = 0;
  for await (const chunk of file as AsyncIterable<Buffer>)
    if ((size += chunk.length) <= max) yield chunk;
  if (size > max)
    throw new S3Error('EntityTooLarge', 'Your proposed upload exceeds the maximum allowed size');
  if (size < min)
    throw new S3Error(
      'EntityTooSmall',
      'Your proposed upload is smaller than the minimum allowed size',
    );
}

/** The fields before the file, and the file. As on S3, whatever follows it is ignored. */
function readUpToFile({ req }: Context): Promise<{ fields: Fields; file: Readable }> {
  return new Promise((resolve, reject) => {
    const fields: Fields = new Map();
    let found = false;
    const form = busboy({ headers: req.headers })
      .on('field', (name, value) => found || fields.set(name.toLowerCase(), value))
      .on('file', (_, file) => {
        file.on('error', () => undefined);
        if (found) file.resume();
        else resolve({ fields, file });
        found = true;
      })
      .on('error', reject)
      .on('close', () => reject(new Error('no file')));
    req.on('error', (error) => form.destroy(error)).pipe(form);
  });
}

/** A presigned POST. s3rver stores one without looking at its signature or its policy. */
export const postForms =
  (
    secret: string,
    origins: string[],
    onCreated: (bucket: string, key: string) => void,
  ): Middleware =>
  async (context, next) => {
    const bucket = /^\/([\w.-]+)\/?$/.exec(context.path)?.[1];
    if (
      context.method !== 'POST' ||
      !bucket ||
      !context.get('content-type').startsWith('multipart/form-data')
    )
      return next();
    if (origins.includes('*') || origins.includes(context.get('origin'))) {
      context.set('access-control-allow-origin', context.get('origin') || '*');
      context.set('access-control-expose-headers', 'ETag, Location');
    }
    const { fields, file } = await readUpToFile(context).catch(() => {
      throw new S3Error('InvalidArgument', 'POST requires exactly one file upload per request.');
    });
    const key = fields.get('key') ?? '';
    try {
      const content = Readable.from(
        within(file, checkPolicy(fields.set('bucket', bucket), secret)),
        { objectMode: false },
      );
      const { md5 } = await context.store.putObject({ bucket, key, content, metadata: {} });
      context.set('etag', `"${md5}"`);
      onCreated(bucket, key);
      const redirect = fields.get('success_action_redirect');
      const location = new URL(redirect ?? `http://${context.get('host')}/${bucket}/${key}`);
      if (redirect)
        for (const [name, value] of Object.entries({ bucket, key, etag: `"${md5}"` }))
          location.searchParams.append(name, value);
      context.set('location', location.href);
      context.status = redirect ? 303 : 204;
    } finally {
      file.resume();
    }
  };
