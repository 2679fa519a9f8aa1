import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { afterAll } from '@jest/globals';

export const ACCOUNT = '123456789012';

const escaped = (text) => String(text).replace(/[<&]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** An object as AWS's XML. The items of an array are called `member`. */
const xml = (value) =>
  Array.isArray(value)
    ? value.map((member) => xml({ member })).join('')
    : typeof value === 'object'
      ? Object.entries(value)
          .map(([tag, inner]) => (inner === undefined ? '' : `<${tag}>${xml(inner)}</${tag}>`))
          .join('')
      : escaped(value);

export const awsError = (code, message = code, status = 400) =>
  Object.assign(new Error(message), { code, status });

/** Works out which operation a request is, and how its protocol wants the answer. */
function decode(request, body) {
  const [, region, service] = /Credential=[^/]+\/\d+\/([^/]+)\/([^/]+)/.exec(
    request.headers.authorization,
  );
  const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
  const json = {
    encode: JSON.stringify,
    fail: ({ code, message }) => JSON.stringify({ __type: code, message }),
  };
  const inXml = (encode) => ({
    encode,
    fail: ({ code, message }) =>
      xml({ ErrorResponse: { Error: { Code: code, Message: message } } }),
  });
  const target = request.headers['x-amz-target']?.split('.').pop();
  if (target) return { ...json, region, name: `${service}:${target}`, input: JSON.parse(body) };
  if (service === 'sts' || service === 'cloudformation') {
    const input = Object.fromEntries(new URLSearchParams(String(body)));
    const wrap = (result) =>
      xml({ [`${input.Action}Response`]: { [`${input.Action}Result`]: result } });
    return { ...inXml(wrap), region, name: `${service}:${input.Action}`, input };
  }
  const input = { path: decodeURIComponent(pathname), query: searchParams, body };
  if (service === 's3') return { ...inXml(String), name: `s3:${request.method}`, input };
  // What the path asks for, without its version and the names in it.
  const steps = pathname
    .split('/')
    .filter((step) => /^[a-z-]+$/.test(step) && !step.startsWith('stowage'));
  const name = `${service}:${steps.at(-1)}`;
  return { ...(service === 'cloudfront' ? inXml(String) : json), region, name, input };
}

/**
 * A stand-in for AWS's control APIs, on loopback. `answers()` gives a handler for each operation,
 * such as `ssm:GetParameter`. Gives the environment that points every SDK client at it.
 */
export async function useAwsEndpoint(answers) {
  const server = createServer(async (request, response) => {
    const { name, input, region, encode, fail } = decode(request, await buffer(request));
    try {
      const answer = answers()[name];
      if (!answer) throw awsError('NotImplemented', `The test's AWS has no ${name}.`);
      response.setHeader('etag', '"0"').end(encode((await answer(input, region)) ?? ''));
    } catch (error) {
      response
        .writeHead(error.status ?? 400, { 'x-amzn-errortype': String(error.code) })
        .end(fail(error));
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  afterAll(() => server.close().closeAllConnections());
  return { ...process.env, AWS_ENDPOINT_URL: `http://127.0.0.1:${server.address().port}` };
}
