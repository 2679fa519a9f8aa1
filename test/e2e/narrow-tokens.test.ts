import { describe, expect, test } from '@jest/globals';
import { put, request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';

// An effect needs its right, and an answer holds only what the token may read, by whichever route.

const stack = useStack({
  policies: { texts: { accept: ['.txt'] }, reviewed: { review: true } },
});

const SECRET = { folder: 'hr', tags: ['secret-tag'], meta: { pay: 'secret-meta' } };
const OUTSIDE_HR = "not folder under 'hr'";
const inline = (name, more) => ({ files: [{ name, data: 'dGV4dA==', ...more }] });

describe('making a file expire sooner', () => {
  const WITHOUT_THE_RIGHT = [
    [{ scope: 'read write' }, 'insufficient_scope'],
    [{ allow: { delete: "name = 'other'" } }, 'not_allowed'],
  ];

  test.each(WITHOUT_THE_RIGHT)('by replacing it is refused to %j', async (claims, code) => {
    const ada = stack.space();
    const file = await ada.upload('a.txt');
    const bo = ada.as(claims);
    for (const way of [{ replaces: file.id }, { onConflict: 'replace' }])
      expect((await bo.start('a.txt', 3, { ...way, expiresIn: 1 })).error?.code).toBe(code);
  });

  test.each(WITHOUT_THE_RIGHT)('is refused to %j if the file comes later', async (claims, code) => {
    const ada = stack.space();
    const bo = ada.as(claims);
    const started = await bo.start('a.txt', 3, { onConflict: 'replace', expiresIn: 600 });
    const file = await ada.upload('a.txt');
    await put(started.upload, 'new');
    expect((await bo.settled(started.file.id)).error?.code).toBe(code);
    expect((await ada.settled(file.id)).expiresAt).toBeUndefined();
  });

  test('is not what a replacement with a later expiry does', async () => {
    const bo = stack.space({ scope: 'read write' });
    const file = await bo.upload('a.txt', 'old', { expiresIn: 600 });
    const replaced = await bo.upload('a.txt', 'new', { replaces: file.id, expiresIn: 900 });
    expect(replaced.revision).toBe(2);
  });
});

describe('onConflict, for a token without the scope read', () => {
  test.each([
    ['upload', "folder = 'inbox'", 'refuse'],
    ['upload', 'owner = $sub', 'refuse'],
    ['write', "folder = 'inbox'", 'replace'],
  ])('%s under "%s" learns no name outside its rule by %s', async (scope, write, onConflict) => {
    const ada = stack.space();
    await ada.upload('taken.txt', 'text', { folder: 'hr' });
    const guest = ada.as({ sub: 'guest', scope, allow: { write } });
    const codeFor = async (name) =>
      (await guest.start(name, 1, { folder: 'hr', onConflict })).error?.code;
    expect(await codeFor('taken.txt')).toBe(await codeFor('free.txt'));
  });

  test('still meets a name inside its rule', async () => {
    const ada = stack.space();
    await ada.upload('taken.txt', 'text', { folder: 'inbox' });
    const guest = ada.as({ sub: 'guest', scope: 'upload', allow: { write: "folder = 'inbox'" } });
    const { error } = await guest.start('taken.txt', 1, { folder: 'inbox', onConflict: 'refuse' });
    expect(error.code).toBe('already_exists');
  });
});

describe("a wider token's pending upload", () => {
  async function replacementOfHiddenFile() {
    const ada = stack.space();
    const hidden = await ada.as({ sub: 'boss' }).upload('pay.txt', 'text', SECRET);
    const { file } = await ada.start('pay.txt', 3, { replaces: hidden.id, mode: 'multipart' });
    return { ada, id: file.id };
  }

  test.each([
    { allow: { read: OUTSIDE_HR } },
    { allow: { read: 'owner = $sub' } },
    { scope: 'upload' },
  ])(
    'of a hidden file is not shown to %j of its subject, and takes no bytes from it',
    async (claims) => {
      const { ada, id } = await replacementOfHiddenFile();
      const narrow = ada.as(claims);
      const sending = [
        await narrow.call('POST', `/uploads/${id}/renew`),
        await narrow.call('POST', `/uploads/${id}/parts`, { partNumbers: [1] }),
        await narrow.call('POST', `/uploads/${id}/complete`),
      ];
      expect(sending.map(({ status }) => status)).toEqual([404, 404, 404]);
      for (const path of [`/uploads?ids=${id}`, `/files/${id}`, '/files?view=pending'])
        expect((await narrow.call('GET', path)).text).not.toMatch(/secret|pay/);
    },
  );

  test.each([
    { allow: { write: "folder = 'inbox'" } },
    { allow: { write: "type = 'text/plain'" } },
    { policies: ['texts'] },
    { maxSize: 2 },
    { accept: ['.txt'] },
  ])('takes no bytes from %j, which it would not be held to', async (claims) => {
    const ada = stack.space();
    const { file } = await ada.start('a.txt', 3);
    expect((await ada.as(claims).call('POST', `/uploads/${file.id}/renew`)).status).toBe(403);
  });

  test('is not abandoned by a token that may neither write nor delete it', async () => {
    const ada = stack.space();
    const { file } = await ada.start('a.txt', 3);
    const narrow = ada.as({ allow: { write: "folder = 'inbox'", delete: "folder = 'inbox'" } });
    expect((await narrow.call('DELETE', `/uploads/${file.id}`)).body?.code).toBe('not_allowed');
  });

  test('takes its bytes from a narrower token that could have started it', async () => {
    const ada = stack.space();
    const { file } = await ada.start('a.txt', 3, { folder: 'inbox', policy: 'texts' });
    const browser = ada.as({
      scope: 'upload',
      policies: ['texts'],
      maxSize: 3,
      allow: { write: "folder = 'inbox'" },
    });
    await put(await browser.ok('POST', `/uploads/${file.id}/renew`), 'new');
    expect((await browser.settled(file.id)).status).toBe('ready');
  });
});

test.each(['/files', '/uploads'])(
  'a replay of POST %s shows no file that the token may not read',
  async (path) => {
    const ada = stack.space();
    const hidden = await ada.as({ sub: 'boss' }).upload('pay.txt', 'text', SECRET);
    const content = path === '/files' ? { data: 'dGV4dA==' } : { size: 4 };
    const body = { files: [{ name: 'pay.txt', replaces: hidden.id, ...content }] };
    const headers = { 'idempotency-key': 'once' };
    await ada.ok('POST', path, body, headers);
    for (const claims of [{ scope: 'upload' }, { allow: { read: OUTSIDE_HR } }])
      expect((await ada.as(claims).call('POST', path, body, headers)).text).not.toContain('secret');
  },
);

describe('a refused replacement', () => {
  async function refusedFor(claims) {
    const ada = stack.space();
    const target = await ada.upload('pay.txt', 'text', SECRET);
    const sender = ada.as({ sub: 'bo', ...claims });
    const replacing = { replaces: target.id, sha256: '0'.repeat(64) };
    return { ada, sender, refused: await sender.upload('pay.txt', 'new', replacing) };
  }

  test("keeps none of its target's labels", async () => {
    const { ada, refused } = await refusedFor({});
    expect(refused).toMatchObject({ status: 'rejected', folder: '' });
    for (const path of ['/files?view=rejected', `/files/${refused.id}/history`])
      expect((await ada.call('GET', path)).text).not.toContain('secret');
  });

  test('is shown to its sender, whose rule it has left', async () => {
    const { sender, refused } = await refusedFor({ allow: { read: "folder = 'hr'" } });
    expect(refused.error.code).toBe('checksum_mismatch');
    expect(await sender.names({ view: 'rejected' })).toEqual(['pay.txt']);
  });

  test('is not shown to those from whom its target is hidden', async () => {
    const { ada } = await refusedFor({});
    const member = ada.as({ sub: 'cy', allow: { read: OUTSIDE_HR } });
    expect(await member.list({ view: 'rejected', count: true })).toMatchObject({
      items: [],
      total: { value: 0 },
    });
  });
});

test('an inline upload or a copy outside the rule for reading is stored, and shows no verdict', async () => {
  const ada = stack.space();
  const file = await ada.upload('a.txt');
  const member = ada.as({ allow: { read: OUTSIDE_HR } });
  const { uploads } = await member.ok('POST', '/files', inline('b.txt', { folder: 'hr' }));
  const copy = await member.ok('POST', `/files/${file.id}/copy`, { folder: 'hr' });
  for (const { status, sha256 } of [uploads[0].file, copy])
    expect([status, sha256]).toEqual(['pending', undefined]);
  await eventually(async () =>
    expect(await ada.names({ filter: "folder = 'hr'", sort: 'name' })).toEqual(['a.txt', 'b.txt']),
  );
});

describe('a ZIP of the trash', () => {
  const ZIP = { format: 'zip', view: 'trash' };
  async function spaceWithTrash() {
    const ada = stack.space();
    const files = [await ada.upload('ada.txt'), await ada.as({ sub: 'bo' }).upload('bo.txt')];
    await ada.batch(
      'trash',
      files.map(({ id }) => id),
    );
    return ada;
  }
  async function zipOf(space) {
    const { id } = await space.ok('POST', '/exports', ZIP);
    return eventually(async () => {
      const state = await space.ok('GET', `/exports/${id}?wait=20`);
      expect(state.status).toBe('ready');
      return state;
    });
  }

  test('is refused to a token that could not restore its files', async () => {
    const reader = stack.space({ scope: 'read' });
    expect((await reader.call('POST', '/exports', ZIP)).body.code).toBe('insufficient_scope');
  });

  test('holds only the files that the token could restore', async () => {
    const bo = (await spaceWithTrash()).as({ sub: 'bo', allow: { write: 'owner = $sub' } });
    const { text } = await request((await zipOf(bo)).url);
    expect([text.includes('bo.txt'), text.includes('ada.txt')]).toEqual([true, false]);
  });

  test("of another token's has no link for those who could not have made it", async () => {
    const ada = await spaceWithTrash();
    const { id } = await zipOf(ada);
    for (const claims of [{ scope: 'read' }, { allow: { write: 'owner = $sub' } }])
      expect((await ada.as(claims).ok('GET', `/exports/${id}`)).url).toBeUndefined();
  });
});

test.each([
  [{}, ['write', 'replace', 'delete']],
  [{ scope: 'read' }, []],
  [{ scope: 'read write' }, ['write', 'replace']],
  [{ policies: ['texts'] }, ['write', 'delete']],
  [{ sub: 'bo', allow: { write: 'owner = $sub' } }, ['delete']],
])('a file tells the token %j that it may %j', async (claims, allowed) => {
  const ada = stack.space();
  await ada.upload('a.txt');
  expect((await ada.as(claims).list()).items[0].allowed).toEqual(allowed);
});

describe('a token with linkSeconds', () => {
  const secondsLeft = (url) => Number(new URL(url).searchParams.get('Expires')) - Date.now() / 1000;

  test('is refused a longer link', async () => {
    const bo = stack.space({ linkSeconds: 60 });
    const { id } = await bo.upload('a.txt');
    expect((await bo.call('POST', `/files/${id}/links`, { expiresIn: 61 })).body).toMatchObject({
      status: 400,
      param: 'expiresIn',
    });
  });

  test('gets no longer one unasked', async () => {
    const bo = stack.space({ linkSeconds: 60 });
    const file = await bo.upload('a.txt');
    const { id } = await bo.ok('POST', '/exports', { format: 'csv' });
    const urls = [
      file.url,
      (await bo.ok('POST', `/files/${file.id}/links`, {})).url,
      (await bo.call('GET', `/files/${file.id}/content`)).headers.location,
      (await bo.ok('GET', `/exports/${id}?wait=20`)).url,
    ];
    expect(urls.map((url) => secondsLeft(url) > 0 && secondsLeft(url) <= 61)).toEqual(
      Array(4).fill(true),
    );
  });
});

describe('a review', () => {
  const verdict = (space, { id }, accept) => space.call('POST', `/files/${id}/review`, { accept });
  const held = async (space) =>
    (await space.ok('POST', '/files', { policy: 'reviewed', ...inline('a.txt') })).uploads[0].file;

  test('that accepts is in the history, with its reviewer', async () => {
    const ada = stack.space();
    const file = await held(ada);
    await verdict(ada.as({ sub: 'scanner', scope: 'admin' }), file, true);
    const { items } = await ada.ok('GET', `/files/${file.id}/history`);
    expect(items.map(({ action, actor }) => `${action} ${actor}`)).toEqual([
      'ready ada',
      'accepted scanner',
      'review ada',
    ]);
  });

  test('with two verdicts at once takes one, and refuses the other', async () => {
    const admin = stack.space({ scope: 'admin write read' });
    const file = await held(admin);
    const replies = await Promise.all([verdict(admin, file, true), verdict(admin, file, false)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
  });

  test('does not show other files to a reviewer without the scope read', async () => {
    const ada = stack.space();
    const file = await ada.upload('a.txt', 'text', SECRET);
    const reply = await verdict(ada.as({ sub: 'scanner', scope: 'admin' }), file, true);
    expect(reply.text).not.toContain('secret');
  });
});
