import { randomUUID } from 'node:crypto';
import { mintToken } from '../client/server.js';
import type { Bench, RequestParts } from './stack.js';

export const SPACE = 'routes';

/** What the routes' samples need of a stack. */
export const SAMPLE_SETTINGS = {
  policies: { default: { revisions: 1 }, reviewed: { review: true } },
};

/** Sets up what an ordinary request of a route needs, and gives that request. */
export type Sample = () => RequestParts | Promise<RequestParts>;

/** By route. A label may go on after a comma, where a route has more than one sample. */
export async function routeSamples(bench: Bench): Promise<Record<string, Sample>> {
  const stowage = bench.connect(SPACE);
  const token = await mintToken({ secret: bench.layout.secrets.jwt, sub: SPACE, scope: ['admin'] });
  const admin = { authorization: `Bearer ${token}` };
  const note = { name: 'a.txt', data: 'text' };
  const once = (): Record<string, string> => ({ 'idempotency-key': randomUUID() });

  async function file(more: object = {}, policy?: string): Promise<{ id: string }> {
    const [made] = await stowage.upload({ ...note, ...more }, { policy });
    return { id: made?.id ?? '' };
  }
  async function pending(mode: 'put' | 'multipart'): Promise<{ id: string; url?: string }> {
    const { uploads } = await stowage.uploads.start({ mode, files: [{ name: 'a.txt', size: 4 }] });
    return { id: uploads[0] && 'file' in uploads[0] ? uploads[0].file.id : '' };
  }
  async function after(change: (id: string) => Promise<unknown>): Promise<{ id: string }> {
    const { id } = await file();
    await change(id);
    return { id };
  }
  async function call(method: string, path: string, body: object): Promise<Response> {
    const headers = (await bench.request(SPACE, 'GET /')) as { headers: Record<string, string> };
    return fetch(bench.layout.urls.api + path, { ...headers, method, body: JSON.stringify(body) });
  }
  const made = async (path: string, body: object): Promise<{ id: string }> => ({
    id: ((await (await call('POST', path, body)).json()) as { id: string }).id,
  });

  await stowage.upload(Array.from({ length: 60 }, () => ({ ...note, folder: 'a', tags: ['a'] })));
  const { id } = await file({ name: 'only.txt', folder: 'a' });
  const job = { action: 'tag', filter: "name = 'none'", tags: ['b'] };
  const csv = { format: 'csv', filter: "name = 'none'" };
  return {
    // First, while the space has nothing pending and nothing in its trash.
    'GET /v1/files': () => ({}),
    'GET /v1/files, by a tag': () => ({ query: "filter=tags has 'a'" }),
    'GET /v1/files, by `text`': () => ({ query: 'text=text' }),
    'POST /v1/files/query': () => ({ body: { sort: 'name' } }),
    'GET /v1/folders': () => ({}),
    'GET /v1/facets': () => ({}),
    'POST /v1/uploads': () => ({ headers: once(), body: { files: [{ name: 'a.txt', size: 4 }] } }),
    'GET /v1/uploads': () => ({ query: `ids=${id}` }),
    'POST /v1/uploads/{id}/renew': () => pending('put'),
    'POST /v1/uploads/{id}/parts': async () => ({
      ...(await pending('multipart')),
      body: { partNumbers: [1] },
    }),
    'GET /v1/uploads/{id}/parts': () => pending('multipart'),
    'POST /v1/uploads/{id}/complete': async () => {
      const { id } = await pending('multipart');
      const response = await call('POST', `/v1/uploads/${id}/parts`, { partNumbers: [1] });
      const { parts } = (await response.json()) as { parts: { url: string }[] };
      await fetch(parts[0]?.url ?? '', { method: 'PUT', body: note.data });
      return { id };
    },
    'POST /v1/files': () => ({
      headers: { ...once(), 'content-type': 'application/json' },
      body: { files: [{ ...note, data: btoa(note.data) }] },
    }),
    'POST /v1/files/{id}/copy': () => ({ id, headers: once(), body: { name: 'copy.txt' } }),
    'POST /v1/files/{id}/revisions/{revision}/restore': async () => ({
      ...(await after((replaces) => file({ replaces }))),
      params: { revision: '1' },
    }),
    'POST /v1/files/{id}/review': async () => ({
      ...(await file({}, 'reviewed')),
      headers: admin,
      body: { accept: true },
    }),
    'DELETE /v1/uploads/{id}': () => pending('put'),
    'GET /v1/policies': () => ({}),
    'GET /v1/token': () => ({}),
    'GET /v1/health': () => ({}),
    'GET /v1/openapi.json': () => ({}),
    'GET /v1/files/{id}': () => ({ id }),
    'PATCH /v1/files/{id}': async () => ({ ...(await file()), body: { name: 'b.txt' } }),
    'DELETE /v1/files/{id}': () => file(),
    'DELETE /v1/files/{id}, to purge': async () => ({ ...(await file()), query: 'purge=true' }),
    'POST /v1/files/{id}/restore': () => after((id) => stowage.trash(id)),
    'POST /v1/files/batch': async () => ({
      body: { action: 'move', folder: 'b', ids: [(await file()).id] },
    }),
    'GET /v1/files/{id}/history': () => ({ id }),
    'GET /v1/files/{id}/revisions': () => ({ id }),
    'GET /v1/files/{id}/review': async () => ({ ...(await file({}, 'reviewed')), headers: admin }),
    'GET /v1/files/{id}/content': () => ({ id }),
    'GET /v1/files/{id}/data': () => ({ id }),
    'GET /v1/files/{id}/text': () => ({ id }),
    'POST /v1/files/{id}/links': () => ({ id, body: {} }),
    'GET /v1/paths/{path+}': () => ({ params: { path: 'a/only.txt' } }),
    'GET /v1/paths': () => ({ query: 'path=a/only.txt' }),
    'POST /v1/exports': () => ({ body: csv }),
    'GET /v1/exports/{id}': () => made('/v1/exports', csv),
    'DELETE /v1/exports/{id}': () => made('/v1/exports', csv),
    'POST /v1/jobs': () => ({ body: job }),
    'POST /v1/folders/move': () => ({ body: { from: 'none', to: 'other' } }),
    'GET /v1/jobs/{id}': () => made('/v1/jobs', job),
    'GET /v1/spaces': () => ({ headers: admin }),
    'PATCH /v1/spaces': () => ({ headers: admin, query: 'name=other', body: { quota: null } }),
    'DELETE /v1/spaces': () => ({ headers: admin, query: `name=${randomUUID()}` }),
    'PATCH /v1/spaces/{name+}': () => ({
      headers: admin,
      params: { name: 'other' },
      body: { quota: null },
    }),
    'DELETE /v1/spaces/{name+}': () => ({ headers: admin, params: { name: randomUUID() } }),
  };
}
