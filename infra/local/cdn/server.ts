import type { KeyObject } from 'node:crypto';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import type { Bucket } from '../../../lib/platform/storage/bucket.js';
import { splitUrl } from '../gateway.js';
import { byteRange, type Listener } from '../http.js';
import type { Invoke } from '../lambda/host.js';
import { readBehaviors, type Behavior } from './behaviors.js';
import type { Cache, Stored } from './cache.js';
import { fromBucket, fromRender, refusal, type Streamed } from './origins.js';
import { isValidSignedUrl } from './signed-url.js';

export interface CdnParts {
  bucket: Bucket;
  render: Invoke;
  cache: Cache;
  /** The trusted keys, by id. */
  keys: Map<string, KeyObject>;
}

type Answer = Stored | Streamed;

async function answerTo(
  { bucket, render, cache, keys }: CdnParts,
  behavior: Behavior,
  { method = 'GET', url: target, headers }: IncomingMessage,
): Promise<Answer> {
  if (behavior.signed && !isValidSignedUrl(`http://${headers.host}${target}`, keys))
    return refusal(403, 'The link is not signed, was altered or has expired');
  const [path, rawQuery] = splitUrl(target);
  const query = new URLSearchParams(
    [...new URLSearchParams(rawQuery)].filter(([name]) => behavior.forwarded.includes(name)),
  );
  const url = `${path}?${query.toString()}`;
  const cached = cache.find(url);
  if (cached) return cached;

  let answer = await fromBucket(bucket, path, query, headers.range);
  if (answer.status === 403 && behavior.failsOver) answer = await fromRender(render, method, url);
  if ('body' in answer) cache.keep(url, answer, behavior.lifetimes);
  return answer;
}

/** Applies the request's `If-None-Match` and `Range` to an object. */
function narrowed(answer: Answer, { headers: asked }: IncomingMessage): Answer {
  const { status, headers } = answer;
  if (status >= 300) return answer;
  const known = asked['if-none-match']?.split(',').map((tag) => tag.trim().replace(/^W\//, ''));
  if (known?.some((tag) => tag === '*' || tag === headers.etag)) {
    if ('stream' in answer) answer.stream.destroy();
    const kept = Object.entries(headers).filter(([name]) => !name.startsWith('content-'));
    return { status: 304, headers: Object.fromEntries(kept), body: Buffer.alloc(0) };
  }
  if ('stream' in answer) return answer;
  const range = byteRange(answer.body.length, asked.range);
  if (!range) return answer;
  if (range === 'unsatisfiable') return refusal(416, 'The range lies outside the object');
  const body = answer.body.subarray(range.start, range.end + 1);
  const partial = {
    'content-length': String(body.length),
    'content-range': `bytes ${range.start}-${range.end}/${answer.body.length}`,
  };
  return { status: 206, headers: { ...headers, ...partial }, body };
}

async function send(response: ServerResponse, answer: Answer): Promise<void> {
  const outcome = answer.status >= 400 ? 'Error' : 'age' in answer.headers ? 'Hit' : 'Miss';
  response.writeHead(answer.status, { ...answer.headers, 'x-cache': `${outcome} from cloudfront` });
  if ('body' in answer) return void response.end(answer.body);
  if (response.req.method === 'GET') return pipeline(answer.stream, response);
  answer.stream.destroy();
  response.end();
}

/** CloudFront, as infra/aws/cdn.yml sets it up: signatures, the cache, headers and the failover to `render`. */
export function cdn(parts: CdnParts): Listener {
  const behaviors = readBehaviors();
  return async (request, response) => {
    const [path] = splitUrl(request.url);
    const behavior = behaviors.find(({ prefix }) => path.startsWith(prefix));
    // s3rver maps keys to paths on disk, where S3 takes `..` literally.
    const isKey = /^(\/[\w-][\w.-]*)+$/.test(path);
    if (!behavior || !isKey || !['GET', 'HEAD'].includes(request.method ?? ''))
      return send(response, refusal(403, 'Access denied'));
    const answer = narrowed(await answerTo(parts, behavior, request), request);
    const headers = behavior.viewerHeaders(answer.status, answer.headers);
    return send(response, { ...answer, headers });
  };
}
