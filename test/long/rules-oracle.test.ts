import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { anyFile, anyFilter, anyIndexedSort, expectedIds } from '../support/oracle.js';
import { request } from '../support/space.js';
import { onRealServers, useStack } from '../support/stack.js';

// Random tokens with random rules call every route. The oracle is the rules as predicates, over what an unruled token sees.

const stack = useStack();
const seed = Number(process.env.SEED ?? 16);
const numRuns = Number(process.env.RUNS ?? (onRealServers ? 4 : 14));
const SUBJECTS = ['ada', 'bo'];
const EVERYTHING = { holds: () => true };

async function fill(run) {
  const root = stack.space();
  const drafts = fc.sample(anyFile, { seed: seed + run, numRuns: 12, unbiased: true });
  for (const [at, sub] of SUBJECTS.entries())
    await root.as({ sub }).seed(drafts.filter((_, n) => n % 2 === at));
  return root;
}

function anyRule(files, sub) {
  const own = { text: 'owner = $sub', holds: ({ owner }) => owner === sub };
  // What a change makes of these cannot be foretold.
  const given = anyFilter(files).filter(
    ({ text }) => text && !/updatedAt|createdAt|\bid\b/.test(text),
  );
  const orOwn = given.map(({ text, holds }) => ({
    text: `(${text}) or ${own.text}`,
    holds: (file) => holds(file) || own.holds(file),
  }));
  return fc.oneof(given, given, orOwn, fc.constant(own), fc.constant(EVERYTHING));
}

const everyFile = async (root, view = 'ready') =>
  (await root.pages({ view, limit: 200 })).flatMap(({ items }) => items);
const tally = (values) =>
  Object.fromEntries(
    [...new Set(values)].map((value) => [value, values.filter((one) => one === value).length]),
  );
const tallyOf = (facet) => Object.fromEntries(facet.map(({ value, count }) => [value, count]));

async function checkReading({ token, root, files, rules }, filter, sort) {
  const visible = files.filter(rules.read.holds);
  const wanted = expectedIds(visible, { filter, q: '', sort });
  const pages = await token.pages({ filter: filter.text, sort, limit: 3, count: true });
  expect([pages.flatMap(({ items }) => items.map(({ id }) => id)), pages[0].total.value]).toEqual([
    wanted,
    wanted.length,
  ]);
  expect((await token.ok('POST', '/files/query', { count: true })).total.value).toBe(
    visible.length,
  );

  const facets = await token.ok('GET', '/facets');
  expect([facets.files, facets.bytes, tallyOf(facets.types), tallyOf(facets.tags)]).toEqual([
    visible.length,
    visible.reduce((sum, { size }) => sum + size, 0),
    tally(visible.map(({ type }) => type)),
    tally(visible.flatMap(({ tags }) => tags)),
  ]);
  const folders = (await token.ok('GET', '/folders')).items.map(({ name }) => name);
  expect(new Set(folders)).toEqual(
    new Set(visible.map(({ folder }) => folder.split('/')[0]).filter(Boolean)),
  );

  const { id } = await token.ok('POST', '/exports', {
    format: 'csv',
    columns: ['id'],
    ids: files.map((file) => file.id),
  });
  const exported = await token.ok('GET', `/exports/${id}?wait=20`);
  expect((await request(exported.url)).text.trim().split('\r\n').slice(1)).toEqual(
    visible.map((file) => file.id),
  );
  const others = await root.ok('POST', '/exports', { format: 'csv' });
  expect((await token.call('GET', `/exports/${others.id}`)).status).toBe(
    rules.read.text ? 404 : 200,
  );

  for (const file of files.slice(0, 4)) {
    const newest = visible.find(({ folder, name }) => folder === file.folder && name === file.name);
    const { status } = await token.call(
      'GET',
      `/paths?${new URLSearchParams({ path: `${file.folder}/${file.name}` })}`,
    );
    expect(status).toBe(newest ? 302 : 404);
  }
}

const upload = (fields) => ({ files: [{ size: 1, ...fields }] });
const mayChange = (rules, file, after) =>
  rules.write.holds(file) && rules.write.holds({ ...file, ...after });
const withTag = ({ tags }) => ({ tags: [...new Set([...tags, 'common'])] });

/** A call about one file, and whether the rules allow it on a file that is visible. */
const CALLS = [
  ...['', '/history', '/content', '/data', '/text', '/revisions'].map((path) => [
    ({ id }) => ['GET', `/files/${id}${path}`],
    () => true,
  ]),
  [({ id }) => ['GET', `/uploads?ids=${id}`], () => true],
  [({ id }) => ['POST', `/uploads/${id}/complete`], () => true],
  [({ id }) => ['POST', `/files/${id}/links`, {}], () => true],
  [({ id }) => ['POST', `/files/${id}/review`, { accept: true }], () => true],
  [({ id }) => ['POST', `/files/${id}/restore`], (rules, file) => rules.write.holds(file)],
  [
    ({ id, name }) => ['POST', '/uploads', upload({ name, replaces: id })],
    (rules, file) => mayChange(rules, file, { size: 1 }),
  ],
];
const CHANGES = [
  [
    ({ id }) => ['PATCH', `/files/${id}`, { folder: 'a/b' }],
    (rules, file) => mayChange(rules, file, { folder: 'a/b' }),
  ],
  [
    ({ id }) => ['POST', '/files/batch', { action: 'tag', tags: ['common'], ids: [id] }],
    (rules, file) => mayChange(rules, file, withTag(file)),
  ],
  [
    ({ id }) => ['POST', `/files/${id}/copy`, {}],
    (rules, file, owner) => rules.write.holds({ ...file, owner }),
  ],
  [
    ({ id }) => ['POST', `/files/${id}/revisions/1/restore`],
    (rules, file) => rules.write.holds(file),
  ],
  [({ id }) => ['DELETE', `/files/${id}`], (rules, file) => rules.delete.holds(file)],
  [({ id }) => ['DELETE', `/files/${id}?purge=true`], (rules, file) => rules.delete.holds(file)],
];
/** These fail on a ready file in any case, but must not tell a hidden one from none. */
const FAILING = [
  ['GET', '/uploads/{id}/parts'],
  ['POST', '/uploads/{id}/renew'],
  ['POST', '/uploads/{id}/parts', { partNumbers: [1] }],
  ['DELETE', '/uploads/{id}'],
  ['GET', '/files/{id}/review'],
];
const NO_FILE = '0'.repeat(26);

async function checkEachFile({ token, files, rules }) {
  const outcome = ({ body }) =>
    body?.code ?? (body?.uploads ?? body?.results)?.[0].error?.code ?? 'done';
  for (const [at, file] of files.entries()) {
    const isVisible = rules.read.holds(file);
    const failing = isVisible
      ? []
      : FAILING.map(([method, path, body]) => [
          ({ id }) => [method, path.replace('{id}', id), body],
        ]);
    const calls = [...CALLS, ...failing].filter((_, n) => (n + at) % 3 === 0);
    for (const [callFor, isAllowed] of [...calls, CHANGES[at % CHANGES.length]]) {
      const reply = await token.call(...callFor(file));
      const wanted = !isVisible
        ? 'not_found'
        : isAllowed(rules, file, token.claims.sub)
          ? 'done'
          : 'not_allowed';
      expect([callFor(file), outcome(reply)]).toEqual([callFor(file), wanted]);
      if (!isVisible)
        expect(reply.text.replaceAll(file.id, NO_FILE)).toBe(
          (await token.call(...callFor({ ...file, id: NO_FILE }))).text,
        );
    }
  }
}

async function checkUploads({ token, rules }, drafts) {
  for (const { content, ...labels } of drafts) {
    const type = { txt: 'text/plain', csv: 'text/csv', json: 'application/json' }[
      labels.name.split('.').at(-1)
    ];
    const isAllowed = rules.write.holds({
      ...labels,
      type,
      size: Buffer.byteLength(content),
      owner: token.claims.sub,
    });
    const { uploads } = await token.ok('POST', '/files', {
      files: [{ ...labels, data: Buffer.from(content).toString('base64') }],
    });
    expect(uploads[0].error?.code).toBe(isAllowed ? undefined : 'not_allowed');
  }
}

async function checkJobs({ token, root, rules }) {
  const before = await everyFile(root);
  const renamed = ({ folder }) => ({ folder: folder.replace(/^a(?=\/|$)/, 'Ünï') });
  const inFolder = before.filter(
    (file) => rules.read.holds(file) && renamed(file).folder !== file.folder,
  );
  const moved = inFolder.filter((file) => mayChange(rules, file, renamed(file)));
  const move = await token.finished('POST', '/folders/move', { from: 'a', to: 'Ünï' });
  expect(move.progress).toEqual({
    done: inFolder.length,
    failed: inFolder.length - moved.length,
    total: inFolder.length,
  });
  const after = await everyFile(root);
  expect(after.map(({ folder }) => folder)).toEqual(
    before.map((file) => (moved.includes(file) ? renamed(file) : file).folder),
  );

  const { failures } = await token.finished('POST', '/jobs', { action: 'trash' });
  const kept = after.filter((file) => !rules.read.holds(file) || !rules.delete.holds(file));
  expect((await everyFile(root)).map(({ id }) => id)).toEqual(kept.map(({ id }) => id));
  expect(failures.map(({ id }) => id).reverse()).toEqual(
    kept.filter(rules.read.holds).map(({ id }) => id),
  );
  const others = await root.ok('POST', '/jobs', { action: 'restore' });
  expect((await token.call('GET', `/jobs/${others.id}`)).status).toBe(rules.read.text ? 404 : 200);
}

test.each(Array.from({ length: numRuns }, (_, run) => run))(
  'token %i does just what its rules allow',
  async (run) => {
    const root = await fill(run);
    const files = await everyFile(root);
    const sub = SUBJECTS[run % 2];
    const sample = (arbitrary, count) =>
      fc.sample(arbitrary, { seed: seed * 1000 + run, numRuns: count, unbiased: true });
    const [read, write, remove] = sample(anyRule(files, sub), 3);
    const rules = { read, write, delete: remove };
    const allow = { read: read.text, write: write.text, delete: remove.text };
    const given = {
      root,
      files,
      rules,
      token: root.as({ sub, allow, scope: 'read write delete admin' }),
    };

    await checkReading(given, sample(anyFilter(files), 5)[4], sample(anyIndexedSort, 1)[0]);
    await checkEachFile(given);
    await checkUploads(given, sample(anyFile, 3));
    await checkJobs(given);
  },
);
