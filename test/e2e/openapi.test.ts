import { Validator } from '@seriousme/openapi-schema-validator';
import { beforeAll, expect, test } from '@jest/globals';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { readService } from '../../infra/template.js';
import { fixture, quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';

const stack = useStack({
  cdn: false,
  policies: {
    default: { visibility: ['public'], meta: { n: { type: 'number' } } },
    reviewed: { review: true },
  },
});
let document;
beforeAll(async () => (document = (await request(`${stack.url}/v1/openapi.json`)).body));

const operations = () =>
  Object.entries(document.paths)
    .flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    )
    .sort();

test('the document is valid OpenAPI 3.1, and has just the routes that are deployed', async () => {
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  const deployed = Object.values(readService().functions).flatMap(({ events }) =>
    events.flatMap(({ httpApi }) => httpApi ?? []),
  );
  expect(operations()).toEqual(
    deployed
      .filter((key) => !/^(\*|HEAD)/.test(key))
      .map((key) => key.replace('+', ''))
      .sort(),
  );
});

test("every route's real requests and responses fit it, with no field left out", async () => {
  const ada = stack.space({ scope: 'read write delete admin' });
  const checked = new Set();
  const closed = (schema) =>
    JSON.parse(JSON.stringify(schema), (_, part) =>
      part?.properties && part.type === 'object' ? { additionalProperties: false, ...part } : part,
    );
  function fits(schema, value) {
    const validate = new Ajv2020({ strict: false, validateFormats: false }).compile(
      closed({ ...schema, components: document.components }),
    );
    validate(value);
    expect(validate.errors).toBeNull();
  }
  async function call(key, { id, path, query = '', body } = {}) {
    const [method, template] = key.split(' ');
    const { responses, requestBody } = document.paths[template][method.toLowerCase()];
    const reply = await ada.call(
      method,
      template
        .slice(3)
        .replace('{id}', id)
        .replace('{path}', path)
        .replace('{revision}', 1)
        .replace('{name}', 'nobody') + query,
      body,
    );
    const { content } = reply.status < 400 ? responses[reply.status] : responses.default;
    if (body) fits(requestBody.content['application/json'].schema, body);
    if (content)
      fits(content[reply.headers['content-type'].split(';')[0]].schema, reply.body ?? reply.text);
    if (reply.status < 400) checked.add(key);
    return reply.body;
  }

  const data = (await quadrants().png().toBuffer()).toString('base64');
  const [{ file }] = (
    await call('POST /v1/files', {
      body: {
        files: [
          { name: 'a.png', data, folder: 'f', tags: ['t'] },
          { name: '..', data },
        ],
      },
    })
  ).uploads;
  const { id } = file;
  const start = async (mode) =>
    (
      await call('POST /v1/uploads', {
        body: {
          mode,
          files: [
            { name: 'b', size: 1 },
            { name: '', size: 1 },
          ],
        },
      })
    ).uploads[0].file;
  const [single, parted] = [await start('put'), await start('multipart'), await start('form')];
  await call('POST /v1/uploads/{id}/renew', single);
  await call('POST /v1/uploads/{id}/complete', single);
  await call('POST /v1/uploads/{id}/complete', parted);
  await call('POST /v1/uploads/{id}/parts', { ...parted, body: { partNumbers: [1] } });
  await call('GET /v1/uploads/{id}/parts', parted);
  await call('GET /v1/uploads', { query: `?ids=${id},gone` });
  await call('DELETE /v1/uploads/{id}', parted);
  for (const name of ['portrait.mp4', 'gps.heic', 'japanese.pdf'])
    await call(
      'GET /v1/files/{id}/text',
      await call('GET /v1/files/{id}', await ada.upload(name, fixture(name))),
    );
  await call('PATCH /v1/files/{id}', { id, body: { meta: { n: 1 }, tags: null } });
  await call('POST /v1/files/{id}/links', { id, body: { image: { w: 10 } } });
  await call('POST /v1/files/batch', { body: { ids: [id, 'gone'], action: 'tag', tags: ['u'] } });
  for (const path of [
    'files/{id}',
    'files/{id}/history',
    'files/{id}/content',
    'files/{id}/data',
    'folders',
    'facets',
    'policies',
    'token',
    'health',
    'openapi.json',
  ])
    await call(`GET /v1/${path}`, { id });
  await call('GET /v1/paths/{path}', { path: 'f/a.png' });
  await call('GET /v1/paths', { query: '?path=f/a.png' });
  await call('GET /v1/links/{path}', { path: file.url.split('/links/')[1] });
  await call('GET /v1/files', { query: '?count=true' });
  await call('GET /v1/files', { query: '?filter=(' });
  await call('POST /v1/files/query', { body: { limit: 1, count: true } });
  const exported = await call('POST /v1/exports', { body: { format: 'csv' } });
  await call('GET /v1/exports/{id}', { ...exported, query: '?wait=20' });
  await call('DELETE /v1/exports/{id}', exported);
  await call('POST /v1/files/{id}/copy', { id, body: { name: 'b.png' } });
  await call('POST /v1/files/{id}/revisions/{revision}/restore', { id });
  await call('GET /v1/files/{id}/revisions', { id });
  const [held] = (
    await call('POST /v1/files', {
      body: { policy: 'reviewed', files: [{ name: 'c', data, expiresIn: 999 }] },
    })
  ).uploads;
  await call('GET /v1/files/{id}/review', held.file);
  await call('POST /v1/files/{id}/review', { ...held.file, body: { accept: true } });
  await call('POST /v1/jobs', { body: { action: 'tag', tags: ['j'] } });
  await call('GET /v1/jobs/{id}', {
    ...(await call('POST /v1/folders/move', { body: { from: 'f', to: 'g' } })),
    query: '?wait=20',
  });
  await call('PATCH /v1/spaces/{name}', { body: { quota: { files: 1 } } });
  await call('PATCH /v1/spaces', { query: '?name=nobody', body: { quota: null } });
  await call('DELETE /v1/spaces', { query: '?name=nobody' });
  await call('GET /v1/spaces');
  await call('DELETE /v1/spaces/{name}');
  await call('DELETE /v1/files/{id}', { id });
  await call('GET /v1/files', { query: '?view=trash' });
  await call('POST /v1/files/{id}/restore', { id });
  expect([...checked].sort()).toEqual(operations());
});
