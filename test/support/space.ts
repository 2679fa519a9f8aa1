import { randomUUID } from 'node:crypto';
import { SignJWT } from 'jose';

export const sign = (claims, secret) =>
  new SignJWT({ exp: Math.floor(Date.now() / 1000) + 3600, ...claims })
    .setProtectedHeader({ alg: 'HS256' })
    .sign(new TextEncoder().encode(secret));

/** A response, read whole. */
export async function request(url, options = {}) {
  const response = await fetch(url, options);
  const bytes = Buffer.from(await response.arrayBuffer());
  const isJson = response.headers.get('content-type')?.includes('json') && bytes.length > 0;
  const headers = Object.fromEntries(response.headers);
  return {
    status: response.status,
    headers,
    bytes,
    text: bytes.toString(),
    body: isJson ? JSON.parse(bytes.toString()) : undefined,
  };
}

export const put = (upload, content) =>
  request(upload.url, { method: 'PUT', headers: upload.headers, body: content });

function expectOk(response) {
  if (response.status >= 300)
    throw new Error(`The API answered ${response.status}: ${response.text}`);
  return response.body;
}

/** A caller of the API, in a fresh space unless the claims name one. */
export function spaceOn(url, secret, given = {}) {
  const claims = { sub: 'ada', space: randomUUID(), ...given };
  const token = sign(claims, secret);

  async function call(method, path, body, headers = {}) {
    const raw = body === undefined || typeof body === 'string' || body instanceof FormData;
    return request(`${url}/v1${path}`, {
      method,
      redirect: 'manual',
      headers: {
        authorization: `Bearer ${await token}`,
        ...(!raw && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: raw ? body : JSON.stringify(body),
    });
  }

  const space = {
    claims,
    token,
    call,
    as: (other) => spaceOn(url, secret, { space: claims.space, ...other }),
    ok: async (...args) => expectOk(await call(...args)),
    query: (query = {}) => call('GET', `/files?${new URLSearchParams(query)}`),
    list: async (query) => expectOk(await space.query(query)),
    names: async (query) => (await space.list(query)).items.map((file) => file.name),
    settled: (id) => space.ok('GET', `/files/${id}?wait=20`),
    /** Starts a job, and gives it once it is over. */
    async finished(...call) {
      let job = await space.ok(...call);
      while (!['ready', 'failed'].includes(job.status))
        job = await space.ok('GET', `/jobs/${job.id}?wait=20`);
      return job;
    },
    patch: (file, patch) => space.ok('PATCH', `/files/${file.id}`, patch),

    async start(name, size, { policy, mode, onConflict, ...described } = {}) {
      return (
        await space.ok('POST', '/uploads', {
          policy,
          mode,
          onConflict,
          files: [{ name, size, ...described }],
        })
      ).uploads[0];
    },

    /** The settled file, or the early refusal. */
    async upload(name, content = 'text', options = {}) {
      const started = await space.start(name, Buffer.byteLength(content), options);
      if (started.error) return started;
      expectOk(await put(started.upload, content));
      return space.settled(started.file.id);
    },

    /** Many small files, by way of the inline route. */
    async seed(files, policy) {
      const made = [];
      for (let at = 0; at < files.length; at += 100) {
        const some = files.slice(at, at + 100).map(({ content = 'text', ...file }) => ({
          ...file,
          data: Buffer.from(content).toString('base64'),
        }));
        for (const { file, error } of (await space.ok('POST', '/files', { policy, files: some }))
          .uploads) {
          if (error) throw new Error(error.detail);
          made.push(file.status === 'pending' ? await space.settled(file.id) : file);
        }
      }
      return made;
    },

    /** On a busy machine, one call may not reach all the files. */
    async batch(action, ids, more) {
      while (ids.length > 0) {
        const { results } = await space.ok('POST', '/files/batch', { action, ids, ...more });
        ids = results
          .filter(({ error }) => /ran out of time/.test(error?.detail))
          .map(({ id }) => id);
      }
    },

    /** Every page, following `next`, or `prev` from the last page. */
    async pages(query, direction = 'next') {
      const pages = [await space.list(direction === 'next' ? query : { ...query, cursor: 'last' })];
      while (pages.at(-1)[direction])
        pages.push(await space.list({ ...query, cursor: pages.at(-1)[direction] }));
      return direction === 'next' ? pages : pages.reverse();
    },

    async content(file, query = '', headers = {}) {
      const redirect = await call('GET', `/files/${file.id}/content${query}`, undefined, headers);
      return redirect.status === 302 ? request(redirect.headers.location) : redirect;
    },
  };
  return space;
}
