import { expect, test } from '@jest/globals';
import { quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({
  policies: { default: { visibility: ['private', 'public'] }, reviewed: { review: true } },
});

// Each of these is in every file, and must be in no answer to a token that may not read it.
const SECRET = {
  name: 'secret-name.txt',
  folder: 'secret-folder',
  tags: ['secret-tag'],
  meta: { key: 'secret-meta' },
};
const PATH = `${SECRET.folder}/${SECRET.name}`;

const MAKERS = {
  none: async () => ({}),
  ready: async (owner) => (await owner.seed([SECRET]))[0],
  async trashed(owner) {
    const file = await MAKERS.ready(owner);
    await owner.ok('DELETE', `/files/${file.id}`);
    return file;
  },
  pending: async (owner) =>
    (await owner.start(SECRET.name, 4, { ...SECRET, mode: 'multipart' })).file,
  async inReview(owner) {
    const { uploads } = await owner.ok('POST', '/files', {
      policy: 'reviewed',
      files: [{ ...SECRET, data: 'YQ==' }],
    });
    return uploads[0].file;
  },
  job: (owner) => owner.ok('POST', '/jobs', { action: 'tag', tags: SECRET.tags }),
  export: (owner) => owner.ok('POST', '/exports', { format: 'csv', name: SECRET.name }),
};

const anyone = () => true;
const sees = ({ read, own }) => read || own;
const reads = ({ read }) => read;
const writes = ({ write }) => write;
const uploads = ({ write, upload }) => write || upload;
const administers = ({ admin }) => admin;
const deletes = (rights) => rights.delete;
const batch = (action, more) => (id) => ({ action, ids: [id], ...more });

/** A route, what it is tried on, who may use it, and the query and body that it is sent. */
const ROUTES = [
  ['GET /health', 'none', anyone],
  ['GET /openapi.json', 'none', anyone],
  ['GET /token', 'none', anyone],
  ['GET /policies', 'none', anyone],
  ['GET /links/{path}', 'ready', () => false],
  ['POST /uploads', 'none', uploads, '', { files: [{ name: 'a', size: 1 }] }],
  ['POST /files', 'none', uploads, '', { files: [{ name: 'a', data: '' }] }],
  ['GET /uploads', 'pending', sees, '?ids={id}'],
  ['POST /uploads/{id}/renew', 'pending', (rights) => uploads(rights) && rights.own],
  [
    'POST /uploads/{id}/parts',
    'pending',
    (rights) => uploads(rights) && rights.own,
    '',
    { partNumbers: [1] },
  ],
  ['GET /uploads/{id}/parts', 'pending', sees],
  ['POST /uploads/{id}/complete', 'ready', (rights) => uploads(rights) && sees(rights)],
  ['DELETE /uploads/{id}', 'pending', (rights) => uploads(rights) && (rights.own || rights.delete)],
  ['DELETE /uploads/{id}', 'ready', () => false],
  ['GET /files', 'ready', reads],
  ['POST /files/query', 'ready', reads, '', {}],
  ['GET /folders', 'ready', reads],
  ['GET /facets', 'ready', reads],
  ['GET /files/{id}', 'ready', sees],
  ['GET /files/{id}/history', 'ready', reads],
  ['GET /files/{id}/content', 'ready', reads],
  ['GET /files/{id}/data', 'ready', reads],
  ['GET /files/{id}/text', 'ready', reads],
  ['POST /files/{id}/links', 'ready', reads, '', {}],
  ['GET /paths/{path}', 'ready', reads],
  ['GET /paths', 'ready', reads, `?path=${PATH}`],
  ['PATCH /files/{id}', 'ready', (rights) => rights.write && sees(rights), '', {}],
  [
    'PATCH /files/{id}',
    'ready',
    (rights) => rights.write && sees(rights),
    '',
    { visibility: 'public' },
  ],
  ['PATCH /files/{id}', 'trashed', () => false, '', {}],
  ['POST /files/{id}/restore', 'trashed', (rights) => rights.write && sees(rights)],
  ['DELETE /files/{id}', 'ready', deletes],
  ['DELETE /files/{id}', 'pending', () => false],
  ['DELETE /files/{id}', 'ready', deletes, '?purge=true'],
  ['POST /files/batch', 'ready', writes, '', batch('tag', { tags: ['b'] })],
  ['POST /files/batch', 'trashed', () => false, '', batch('move', { folder: 'b' })],
  ['POST /files/batch', 'trashed', (rights) => rights.write && sees(rights), '', batch('restore')],
  ['POST /files/batch', 'ready', deletes, '', batch('trash')],
  ['POST /files/batch', 'ready', deletes, '', batch('purge')],
  ['POST /exports', 'none', reads, '', { format: 'csv' }],
  ['GET /exports/{id}', 'export', reads],
  ['DELETE /exports/{id}', 'export', (rights) => rights.read && (rights.own || rights.delete)],
  [
    'POST /uploads',
    'ready',
    (rights) => rights.write && sees(rights),
    '',
    (id) => ({ files: [{ name: 'a', size: 1, replaces: id }] }),
  ],
  ['POST /uploads', 'none', writes, '', { onConflict: 'replace', files: [{ name: 'a', size: 1 }] }],
  [
    'POST /uploads',
    'none',
    (rights) => rights.admin && uploads(rights),
    '',
    { files: [{ name: 'a', size: 1, createdAt: '2020' }] },
  ],
  [
    'PATCH /files/{id}',
    'ready',
    (rights) => rights.write && rights.delete && sees(rights),
    '',
    { expiresAt: '2999' },
  ],
  ['POST /files/{id}/copy', 'ready', (rights) => rights.read && uploads(rights), '', {}],
  ['GET /files/{id}/revisions', 'ready', reads],
  [
    'POST /files/{id}/revisions/{revision}/restore',
    'ready',
    (rights) => rights.read && rights.write,
  ],
  ['GET /files/{id}/review', 'inReview', administers],
  ['POST /files/{id}/review', 'inReview', administers, '', { accept: false }],
  [
    'POST /jobs',
    'none',
    (rights) => rights.read && rights.write,
    '',
    { action: 'tag', tags: ['b'] },
  ],
  ['POST /jobs', 'none', (rights) => rights.read && rights.delete, '', { action: 'purge' }],
  [
    'POST /folders/move',
    'none',
    (rights) => rights.read && rights.write,
    '',
    { from: 'a', to: 'b' },
  ],
  ['GET /jobs/{id}', 'job', reads],
  ['GET /spaces', 'none', administers],
  ['PATCH /spaces', 'none', administers, '?name={name}', { quota: null }],
  ['DELETE /spaces', 'none', administers, '?name={name}'],
  ['PATCH /spaces/{name}', 'none', administers, '', { quota: null }],
  ['DELETE /spaces/{name}', 'none', administers],
].map(([route, subject, may, query = '', body]) => ({ route, subject, may, query, body }));

const SCOPES = [
  '',
  'read',
  'write',
  'delete',
  'read write',
  'read delete',
  'write delete',
  'upload',
  'read upload',
  'admin upload',
  'read write delete',
];
const CALLERS = [
  ...SCOPES.flatMap((scope) => ['ada', 'bo'].map((sub) => ({ scope, sub }))),
  { scope: SCOPES.at(-1), sub: 'ada', space: 'elsewhere' },
];

test('the table has every route', async () => {
  const { paths } = (await request(`${stack.url}/v1/openapi.json`)).body;
  const declared = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.slice(3)}`),
  );
  expect(new Set(ROUTES.map(({ route }) => route))).toEqual(new Set(declared));
});

test.each(ROUTES)(
  '$route$query on a $subject one, for every scope and owner',
  async ({ route, subject, may, query, body }) => {
    const [method, path] = route.split(' ');
    const owner = stack.space();
    const [found, expected] = [[], []];
    let made;
    for (const claims of CALLERS) {
      const { id } = (made ??= await MAKERS[subject](owner));
      const url = (path + query)
        .replace('{id}', id)
        .replace('{path}', PATH)
        .replace('{revision}', 1)
        .replace('{name}', 'nobody');
      const reply = await owner
        .as(claims)
        .call(method, url, typeof body === 'function' ? body(id) : body);
      const succeeded =
        reply.status < 400 && !(reply.body?.results ?? reply.body?.uploads)?.[0].error;
      // A call that reads, or is refused, must leave it as it was for the next caller.
      if (succeeded && method !== 'GET') made = undefined;

      const rights = {
        own: claims.sub === 'ada',
        ...Object.fromEntries(claims.scope.split(' ').map((one) => [one, true])),
      };
      const isAboutOne = /\{id\}|paths|batch/.test(route + query) || typeof body === 'function';
      const isWalledOff = claims.space !== undefined;
      const leaked =
        (isWalledOff || !(sees(rights) || (rights.admin && /review/.test(route)))) &&
        /secret-/.test(reply.text.replace(PATH, ''));
      const label = JSON.stringify(claims);
      found.push([label, succeeded, leaked, reply.status >= 500]);
      expected.push([label, Boolean(may(rights)) && !(isWalledOff && isAboutOne), false, false]);
    }
    expect(found).toEqual(expected);
  },
);

test('a public file is served to any token, but only one that may read it chooses a size', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.png', await quadrants().png().toBuffer(), {
    visibility: 'public',
  });
  for (const other of [stack.space(), ada.as({ sub: 'bo', scope: '' })]) {
    const statuses = [];
    for (const query of ['', '?variant=thumb', '?w=77'])
      statuses.push((await other.content(file, query)).status);
    expect(statuses).toEqual([200, 200, 403]);
  }
  expect((await ada.as({ sub: 'bo', scope: 'read' }).content(file, '?w=77')).status).toBe(200);
  await ada.patch(file, { visibility: 'private' });
  expect((await stack.space().content(file)).status).toBe(404);
});
