import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { afterAll, describe, expect, test } from '@jest/globals';
import { HTML, report } from '../support/documents.js';
import { coloursOf, quadrants, UPRIGHT } from '../support/images.js';
import { clientOfRelease } from '../support/releases.js';
import { put, request } from '../support/space.js';
import { eventually, scratchFolder, SECRET, useStack } from '../support/stack.js';

// Each release's own client and tokens, against today's stack without `strict`.

const folder = scratchFolder();
afterAll(() => rmSync(folder, { recursive: true }));
const FIRST = await clientOfRelease('4494404', folder);
const SECOND = await clientOfRelease('b620367', folder);

const deliveries = [];
const receiver = createServer(async (delivery, response) => {
  deliveries.push({ body: await text(delivery), headers: delivery.headers });
  response.end();
}).listen(0, '127.0.0.1');
await once(receiver, 'listening');
afterAll(() => receiver.close().closeAllConnections());

const stack = useStack(
  {
    policies: {
      default: { visibility: ['private', 'public'], revisions: 2 },
      photos: { accept: ['image/*'] },
      reviewed: { review: true },
      brief: { expiresIn: 60 },
    },
    roles: { viewer: { scope: 'read' } },
    webhooks: [{ url: `http://127.0.0.1:${receiver.address().port}`, events: ['file.ready'] }],
  },
  // Erasing a space waits this long for requests that are under way.
  { STOWAGE_GRACE_SECONDS: '3' },
);

function clientOf(release, claims) {
  const options = { secret: SECRET, sub: 'ada', space: randomUUID(), ...claims };
  return release.createClient({ url: stack.url, token: () => release.mintToken(options) });
}

async function all(iterator) {
  const items = [];
  for await (const item of iterator) items.push(item);
  return items;
}

const note = (name, more) => ({ name, data: `the text of ${name}`, ...more });
const namesIn = async (stowage, query) =>
  (await all(stowage.list({ sort: 'name', ...query }))).map(({ name }) => name);
const deliveryOf = ({ id }) =>
  eventually(() => {
    const delivery = deliveries.find(({ body }) => body.includes(id));
    expect(delivery).toBeDefined();
    return delivery;
  });

describe.each([
  ['first', FIRST],
  ['second', SECOND],
])("the %s release's client", (_, release) => {
  test('uploads, in parts where a file is large, and reports both kinds of refusal', async () => {
    const stowage = clientOf(release);
    const large = { name: 'large.txt', data: 'x'.repeat(17 * 2 ** 20) };
    expect(
      await stowage.upload([new File(['text'], 'a.txt'), large], { tags: ['t'] }),
    ).toMatchObject([
      { status: 'ready', tags: ['t'], url: expect.any(String) },
      { status: 'ready', size: large.data.length },
    ]);
    const refused = [note('early.txt'), { name: 'late.png', data: HTML }];
    expect(await stowage.upload(refused, { policy: 'photos' })).toMatchObject([
      { status: 'rejected', error: { code: 'type_not_accepted' } },
      { status: 'rejected', error: { code: 'type_mismatch' } },
    ]);
  });

  test('uploads step by step', async () => {
    const { uploads } = clientOf(release);
    const start = async (mode) =>
      (await uploads.start({ mode, files: [{ name: 'a.txt', size: 4 }] })).uploads[0].file.id;

    const whole = await start('put');
    await put(await uploads.renew(whole), 'text');
    const parted = await start('multipart');
    await put((await uploads.signParts(parted, [1])).parts[0], 'text');
    expect((await uploads.storedParts(parted)).parts).toHaveLength(1);
    await uploads.complete(parted);
    for (const id of [whole, parted])
      expect((await uploads.states([id], { wait: 20 })).uploads).toMatchObject([
        { file: { status: 'ready' } },
      ]);

    const abandoned = await start('put');
    await uploads.abandon(abandoned);
    await expect(uploads.renew(abandoned)).rejects.toMatchObject({ status: 404 });
  });

  test('stores a repeated inline upload once', async () => {
    const stowage = clientOf(release);
    const send = () =>
      stowage.uploads.inline(
        { files: [{ name: 'a.txt', data: btoa('text') }] },
        { idempotencyKey: 'key' },
      );
    const { id } = (await send()).uploads[0].file;
    expect((await send()).uploads).toMatchObject([{ file: { id, status: 'ready' } }]);
  });

  test('queries', async () => {
    const stowage = clientOf(release);
    await stowage.upload([note('a.txt', { folder: 'x/y', tags: ["it's"] }), note('b.txt')]);
    expect(await namesIn(stowage, { limit: 1 })).toEqual(['a.txt', 'b.txt']);
    expect(await namesIn(stowage, { filter: release.filter`tags has ${"it's"}` })).toEqual([
      'a.txt',
    ]);
    // So long a query is sent in a body.
    const long = release.filter`name in ${['b.txt', ...Array(30).fill('é'.repeat(40))]}`;
    expect(await namesIn(stowage, { filter: long })).toEqual(['b.txt']);
    expect(await stowage.page({ q: 'b.t', count: true })).toMatchObject({ total: { value: 1 } });
    expect(await all(stowage.folders('x'))).toEqual([{ name: 'y', path: 'x/y' }]);
    expect(await stowage.facets()).toMatchObject({ files: 2, tags: [{ value: "it's" }] });
  });

  test('changes, trashes, restores and purges', async () => {
    const stowage = clientOf(release);
    const [{ id, version }] = await stowage.upload(note('a.txt'));
    await stowage.update(id, { meta: { rating: 5 } }, { ifVersion: version });
    await expect(stowage.trash(id, { ifVersion: version })).rejects.toMatchObject({
      code: 'version_mismatch',
    });
    await stowage.trash(id);
    expect(await stowage.restore(id)).toMatchObject({ meta: { rating: 5 } });
    const history = await all(stowage.history(id));
    expect(history.map(({ action }) => action)).toEqual([
      'restored',
      'trashed',
      'updated',
      'ready',
    ]);
    await stowage.purge(id);
    await expect(stowage.get(id)).rejects.toBeInstanceOf(release.StowageError);
  });

  test('sends a batch, also with a field that its action does not use', async () => {
    const stowage = clientOf(release);
    const [{ id }] = await stowage.upload(note('a.txt'));
    expect(
      await stowage.batch({ ids: [id], action: 'tag', tags: ['t'], folder: 'unused' }),
    ).toMatchObject({
      results: [{ ok: true, file: { tags: ['t'], folder: '' } }],
    });
  });

  test('downloads and links', async () => {
    const stowage = clientOf(release);
    const png = await quadrants(128, 64).png().toBuffer();
    const [file, picture] = await stowage.upload([note('a.txt'), { name: 'b.png', data: png }]);
    expect(await (await stowage.download(file.id)).text()).toBe('the text of a.txt');
    expect(await stowage.dataUri(picture.id)).toBe(
      `data:image/png;base64,${png.toString('base64')}`,
    );
    const { url } = await stowage.link(picture.id, { expiresIn: 86_400, image: { w: 64 } });
    expect(await coloursOf((await request(url)).bytes)).toEqual(UPRIGHT);
  });

  test.each(['a.txt', 'Año + 1 #2.txt', '100%.txt', '50%25.txt'])(
    'downloads by the path x/%s',
    async (name) => {
      const stowage = clientOf(release);
      await stowage.upload(note(name, { folder: 'x' }));
      expect(await (await stowage.downloadPath(`x/${name}`)).text()).toBe(`the text of ${name}`);
    },
  );

  test('exports', async () => {
    const stowage = clientOf(release);
    await stowage.upload(note('a.txt'));
    const { url } = await stowage.export({ format: 'csv', columns: ['name'] });
    expect((await request(url)).text).toContain('a.txt');
    const { id } = await stowage.startExport({ format: 'zip' });
    expect(await stowage.getExport(id, { wait: 20 })).toMatchObject({ status: 'ready' });
  });

  test('asks about the service', async () => {
    const stowage = clientOf(release, { policies: ['photos'] });
    expect(await stowage.health()).toEqual({ status: 'ok' });
    expect(await stowage.openApi()).toHaveProperty('paths');
    expect(Object.keys(await stowage.policies())).toEqual(['photos']);
  });

  test('mints tokens that are as narrow as they were', async () => {
    const narrow = clientOf(release, { scope: ['read', 'write'], maxSize: 20, accept: ['text/*'] });
    const results = await narrow.upload([note('a.txt'), note('a longer name.txt'), note('a.pdf')]);
    expect(results.map(({ error }) => error?.code)).toEqual([
      undefined,
      'too_large',
      'type_not_accepted',
    ]);
    await expect(narrow.trash(results[0].id)).rejects.toMatchObject({ status: 403 });
  });

  test('verifies a webhook', async () => {
    const [file] = await clientOf(release).upload(note('a.txt'));
    const secret = stack.layout.secrets.webhook;
    expect(release.verifyWebhook({ secret, ...(await deliveryOf(file)) })).toMatchObject({
      type: 'file.ready',
      data: { name: 'a.txt' },
    });
  });
});

describe('what the second release added to the client', () => {
  test('uploads a stream', async () => {
    const data = Readable.from([Buffer.alloc(9 * 2 ** 20, 'x'), Buffer.from('end')]);
    expect(await clientOf(SECOND).upload({ name: 'a.txt', data })).toMatchObject([
      { status: 'ready', size: 9 * 2 ** 20 + 3 },
    ]);
  });

  test('replaces, restores a revision, and copies', async () => {
    const stowage = clientOf(SECOND);
    const [{ id }] = await stowage.upload({ name: 'a.txt', data: 'one' });
    await stowage.upload({ name: 'a.txt', data: 'two', replaces: id });
    await stowage.upload({ name: 'a.txt', data: 'three' }, { onConflict: 'replace' });
    expect(await stowage.upload(note('a.txt'), { onConflict: 'refuse' })).toMatchObject([
      { error: { code: 'already_exists' } },
    ]);
    expect(await stowage.revisions(id)).toMatchObject([
      { revision: 3 },
      { revision: 2 },
      { revision: 1 },
    ]);
    expect(await stowage.restoreRevision(id, 1)).toMatchObject({ id, revision: 4 });
    const copy = await stowage.copy(id, { folder: 'archive' });
    expect(await (await stowage.download(copy.id)).text()).toBe('one');
  });

  test('downloads by a path with a question mark', async () => {
    const stowage = clientOf(SECOND);
    const [{ name }] = await stowage.upload({ name: 'why?.txt', data: 'because' });
    expect(await (await stowage.downloadPath(name)).text()).toBe('because');
  });

  test("asks for a longer life than its policy's, and clears it", async () => {
    const stowage = clientOf(SECOND);
    const [file] = await stowage.upload(note('a.txt'), { policy: 'brief', expiresIn: 86_400 });
    expect(Date.parse(file.expiresAt) - Date.parse(file.createdAt)).toBeGreaterThan(86_000_000);
    expect(await stowage.update(file.id, { expiresAt: null })).not.toHaveProperty('expiresAt');
  });

  test('reads and searches text', async () => {
    const stowage = clientOf(SECOND);
    const [{ id }] = await stowage.upload({ name: 'a.pdf', data: await report(2) });
    expect(await stowage.text(id, { page: 2 })).toBe('Señal, page 2');
    expect(await namesIn(stowage, { text: 'senal' })).toEqual(['a.pdf']);
  });

  test('reviews', async () => {
    const space = randomUUID();
    const admin = clientOf(SECOND, { space, sub: 'scanner', scope: ['admin'] });
    const [good, bad] = await clientOf(SECOND, { space }).upload([note('a.txt'), note('b.txt')], {
      policy: 'reviewed',
    });
    expect(good).toMatchObject({ status: 'pending' });
    expect((await request((await admin.reviewLink(good.id)).url)).text).toBe('the text of a.txt');
    expect(await admin.review(good.id, { accept: true })).toMatchObject({ status: 'ready' });
    expect(await admin.review(bad.id, { accept: false })).toMatchObject({ status: 'rejected' });
  });

  test('runs jobs, also on every file', async () => {
    const stowage = clientOf(SECOND);
    await stowage.upload([note('a.txt', { folder: 'old' }), note('b.txt')]);
    await stowage.moveFolder({ from: 'old', to: 'new' });
    await stowage.job({ action: 'trash', filter: SECOND.filter`folder under ${'new'}` });
    expect(await namesIn(stowage)).toEqual(['b.txt']);
    const { id } = await stowage.startJob({ action: 'purge' });
    expect(await stowage.getJob(id, { wait: 20 })).toMatchObject({
      status: 'ready',
      progress: { done: 1 },
    });
    expect(await namesIn(stowage, { view: 'trash' })).toEqual(['a.txt']);
  });

  test('deletes an export', async () => {
    const stowage = clientOf(SECOND);
    const { id } = await stowage.export({ format: 'csv' });
    await stowage.deleteExport(id);
    await expect(stowage.getExport(id)).rejects.toMatchObject({ status: 404 });
  });

  test.each(['customer 7', 'acme/team 100%'])('administers the space "%s"', async (prefix) => {
    const name = `${prefix} ${randomUUID()}`;
    const [stowage, admin] = [
      clientOf(SECOND, { space: name }),
      clientOf(SECOND, { scope: ['admin'] }),
    ];
    await stowage.upload(note('a.txt'));
    await admin.updateSpace(name, { quota: { files: 1 } });
    expect(await all(admin.spaces())).toContainEqual({
      name,
      files: 1,
      bytes: 17,
      quota: { files: 1 },
    });
    expect(await admin.eraseSpace(name)).toMatchObject({ status: 'ready' });
    expect(await namesIn(stowage)).toEqual([]);
  });

  test('mints tokens with a role, and with rules', async () => {
    const space = randomUUID();
    const viewer = clientOf(SECOND, { space, role: 'viewer' });
    expect(await viewer.identity()).toEqual({ sub: 'ada', space, scopes: ['read'] });

    await clientOf(SECOND, { space }).upload(note('hidden.txt'));
    const bo = clientOf(SECOND, {
      space,
      sub: 'bo',
      allow: { read: 'owner = $sub', write: 'meta.ticket = 7' },
    });
    // Without `strict`, a test holds for a list if it holds for any element.
    await bo.upload(note('own.txt', { meta: { ticket: [7, 8] } }));
    expect(await namesIn(bo)).toEqual(['own.txt']);
  });

  test('uploads with a token that may do nothing else', async () => {
    expect(await clientOf(SECOND, { scope: ['upload'] }).upload(note('a.txt'))).toMatchObject([
      { status: 'ready' },
    ]);
  });

  test('gets its token from a token route', async () => {
    const route = SECOND.tokenRoute({
      url: stack.url,
      secret: SECRET,
      identify: () => ({ sub: 'cy' }),
    });
    const server = createServer(SECOND.toNodeHandler(route)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    try {
      const stowage = SECOND.createClient({
        tokenUrl: `http://127.0.0.1:${server.address().port}`,
      });
      expect(await stowage.identity()).toMatchObject({ sub: 'cy', space: 'cy' });
    } finally {
      server.close().closeAllConnections();
    }
  });

  test('takes an event by a webhook route', async () => {
    const [file] = await clientOf(SECOND).upload(note('a.txt'));
    const events = [];
    const route = SECOND.webhookRoute({
      secret: stack.layout.secrets.webhook,
      onEvent: (event) => events.push(event),
    });
    await route(new Request('http://127.0.0.1', { method: 'POST', ...(await deliveryOf(file)) }));
    expect(events).toMatchObject([{ type: 'file.ready', data: { id: file.id } }]);
  });
});
