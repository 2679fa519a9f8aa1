// Preloaded into every thread of a test stack. It notes each AWS call that a function makes or has
// presigned, for test/deployment/permissions.test.ts to put to that function's role. The fault tests
// note theirs through what it exports.
const { subscribe } = require('node:diagnostics_channel');
const { appendFileSync, mkdirSync } = require('node:fs');
const { ClientRequest } = require('node:http');
const { join } = require('node:path');

const folder = join(__dirname, '../../.stowage-test');
const seen = new Set();

function note(call) {
  const line = JSON.stringify(call)
    .replace(/faults-\w{8}(?=-(incoming|files))/g, 'stowage')
    .replace(/(?<=[/"]|#[ho])[\da-z]{26}\b/g, 'i'.repeat(26))
    .replace(/(?<=[/"])[\w-]{20}(?=[/#".])/g, 'x'.repeat(20))
    .replace(/(#g)(\\.|[^"\\])*/g, '$1tag');
  if (seen.has(line)) return;
  seen.add(line);
  mkdirSync(folder, { recursive: true });
  appendFileSync(join(folder, 'calls.jsonl'), `${line}\n`);
}

function s3Call(name, method, url, copySource) {
  const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
  const query = ['uploads', 'uploadId', 'versions', 'versionId'].filter((key) =>
    searchParams.has(key),
  );
  return { name, service: 's3', method, path: pathname, query, copySource };
}

function describe(name, request, body) {
  const service = /Credential=(?:[^/]+\/){3}(\w+)/.exec(
    request.getHeader('authorization') ?? '',
  )?.[1];
  if (service === 's3')
    return [s3Call(name, request.method, request.path, request.getHeader('x-amz-copy-source'))];
  if (service === 'cloudfront') return [{ name, service, action: 'CreateInvalidation' }];
  if (!service) return [];
  const action = request.getHeader('x-amz-target').split('.')[1];
  const input = JSON.parse(typeof body === 'string' ? body : new TextDecoder().decode(body));
  const writes = input.TransactItems?.flatMap(Object.entries).map(([kind, write]) => [
    `${kind}Item`,
    write,
  ]);
  return (writes ?? [[action, input]]).map(
    ([action, { IndexName, Key, Item, QueueUrl, Names }]) => ({
      name,
      service,
      action,
      index: IndexName,
      key: (Key ?? Item)?.pk.S,
      queue: QueueUrl?.split('/').pop(),
      parameters: Names,
    }),
  );
}

const name = process.env.AWS_LAMBDA_FUNCTION_NAME;
if (name) {
  const { end } = ClientRequest.prototype;
  ClientRequest.prototype.end = function (...args) {
    describe(name, this, args[0]).forEach(note);
    return end.apply(this, args);
  };
}

if (process.env.STOWAGE_THREAD === 's3') {
  subscribe('http.server.request.start', ({ request: { method, url, headers } }) => {
    const signer = /X-Amz-Credential=stowage(\w+?)%2F/.exec(url)?.[1];
    if (signer && method !== 'OPTIONS') note({ ...s3Call(signer, method, url), presigned: true });
    if (headers['content-type']?.startsWith('multipart/form-data')) {
      note({ ...s3Call('uploads', 'PUT', `${url.replace(/\/$/, '')}/form/key`), presigned: true });
    }
  });
}

module.exports = { describe, note };
