import { internals, type Context } from './s3rver.js';

const HEADER = 'x-amz-copy-source';

type Handler = (context: Context) => Promise<void>;

/** S3 decodes every escape in the name of a copy's source. s3rver leaves those of `+`, `&`, `#` and the like. */
export function decodeCopySources(): void {
  const handlers = internals('controllers/object') as Record<
    'putObjectCopy' | 'uploadPartCopy',
    Handler
  >;
  for (const name of ['putObjectCopy', 'uploadPartCopy'] as const) {
    const copy = handlers[name];
    // Not sooner, since the signature covers the header as it was sent.
    handlers[name] = (context) => {
      context.req.headers[HEADER] = encodeURI(decodeURIComponent(context.get(HEADER)));
      return copy(context);
    };
  }
}
