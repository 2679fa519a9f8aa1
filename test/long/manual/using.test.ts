import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { CreateBucketCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import PDFDocument from 'pdfkit';
import sharp from 'sharp';
import * as client from '../../../client/index.js';
import { toNodeHandler } from '../../../client/server.js';
import { localClients } from '../../../infra/local/clients.js';
import { inPackage } from '../../../infra/root.js';
import { sh } from '../../package/shell.js';
import { HTML, report } from '../../support/documents.js';
import { fixture, quadrants } from '../../support/images.js';
import { claimedFor, codeOf, valueOf } from '../../support/manual.js';
import { runBlock } from '../../support/run-block.js';
import { request } from '../../support/space.js';
import { eventually, SECRET, useStack } from '../../support/stack.js';

/** The application's server, which hands the stack's webhooks to whichever route a test has mounted. */
let mounted = (_, response) => response.end();
const application = createServer((...call) => mounted(...call)).listen(0, '127.0.0.1');
await once(application, 'listening');
afterAll(() => application.close().closeAllConnections());
const hookUrl = `http://127.0.0.1:${application.address().port}`;

const stack = useStack({
  strict: true,
  policies: { photos: { accept: ['image/*'] }, documents: { accept: ['.txt'] } },
  webhooks: [{ url: hookUrl }],
});

// As `stowage init` writes them into `.env`.
beforeAll(() => {
  process.env.STOWAGE_URL = stack.url;
  process.env.STOWAGE_JWT_SECRET = SECRET;
  process.env.STOWAGE_WEBHOOK_SECRET = stack.layout.secrets.webhook;
});

const clientOf = (space) => client.createClient({ url: stack.url, token: () => space.token });

/** A picture that does not compress, of about three bytes a pixel. */
const noise = (side) =>
  sharp({
    create: {
      width: side,
      height: side,
      channels: 3,
      background: 'grey',
      noise: { type: 'gaussian' },
    },
  })
    .png({ compressionLevel: 0 })
    .toBuffer();

/** Runs a block of commands on the local stack, which is what they work on without `--stage`. */
const runLocally = (name, env = {}) =>
  sh(
    `set -e; stowage() { '${process.execPath}' '${inPackage('dist/cli.js')}' "$@"; }
    ${codeOf(name).replace(/ --stage \S+/g, '')}`,
    stack.env.STOWAGE_DATA,
    { ...stack.env, ...env },
  );

describe('docs/server.md', () => {
  const askForToken = async (user) => {
    const { POST } = await runBlock('docs/server.md#tokens ts', { userOf: async () => user });
    return POST(new Request(hookUrl, { method: 'POST' }));
  };

  test("the token route gives a signed-in user a token for their team's space", async () => {
    const answer = await askForToken({ id: 'ada', team: 'team-1' });
    expect(await client.createClient(await answer.json()).identity()).toMatchObject({
      sub: 'ada',
      space: 'team-1',
      scopes: expect.not.arrayContaining(['delete']),
    });
  });

  test('the token route refuses a visitor', async () => {
    expect((await askForToken(null)).status).toBe(401);
  });

  test('the webhook route hears of a ready file, and refuses what is not signed', async () => {
    const attached = [];
    const { POST } = await runBlock('docs/server.md#events ts', {
      attach: (id) => attached.push(id),
    });
    mounted = toNodeHandler(POST);
    const { id } = await stack.space().upload('a.txt');
    await eventually(() => expect(attached).toContain(id));
    expect((await request(hookUrl, { method: 'POST', body: '{}' })).status).toBe(401);
  });

  test("startStowage starts a stack with the block's settings", async () => {
    const modules = { 'stowage/testing': await import(inPackage('dist/client/esm/testing.js')) };
    const started = await runBlock('docs/server.md#testing ts', {}, modules);
    try {
      const policies = await started.client({ sub: 'ada' }).policies();
      expect(policies.pdf.accept).toEqual(['.pdf']);
    } finally {
      await started.stop();
    }
  });
});

test('docs/exports-and-events.md shows an event as it is delivered', async () => {
  const sample = valueOf(codeOf('docs/exports-and-events.md#events jsonc'));
  const events = [];
  mounted = async (delivery, response) => {
    events.push(JSON.parse(await buffer(delivery)));
    response.end();
  };
  const ada = stack.space({ space: sample.data.space });
  const { id } = await ada.patch(await ada.upload('a'), { name: 'b' });

  await eventually(() =>
    expect(events).toContainEqual({
      ...sample,
      id: sample.id.replace(/[\da-z]{26}/, id),
      timestamp: expect.any(String),
      data: expect.objectContaining({ ...sample.data, id }),
    }),
  );
});

test('docs/client.md uploads, says why a file was refused, and lists by a filter', async () => {
  const ada = stack.space();
  const tag = "Ada's";
  await ada.upload('large.txt', 'x'.repeat(1e6 + 1), { tags: [tag], meta: { rating: 5 } });
  await ada.upload('small.txt', 'x', { tags: [tag] });
  const files = [new File([await noise(10)], 'a.png'), new File([HTML], 'b.png')];
  // A browser would resolve the token route's path against the page.
  const onPage = async (url, init) =>
    url === '/api/stowage'
      ? Response.json({ url: stack.url, token: await ada.token })
      : fetch(url, init);
  const createClient = (options) => client.createClient({ ...options, fetch: onPage });
  const printed = [];

  await runBlock(
    'docs/client.md#the-client ts',
    { input: { files }, tag, console: { log: (...line) => printed.push(line) } },
    { 'stowage-client': { ...client, createClient } },
  );

  expect(printed).toEqual([
    ['a.png', expect.stringMatching(/^http/)],
    ['b.png', expect.stringContaining('text/html')],
    ['large.txt', 5],
  ]);
});

describe('docs/kinds.md', () => {
  test('a PDF has its facts, a preview, and a picture and the text of a page', async () => {
    const name = 'docs/kinds.md#facts-previews-and-text ts';
    const real = clientOf(stack.space());
    // The block does not keep these two answers.
    const answers = {};
    const stowage = {
      ...real,
      link: async (...call) => (answers.link = await real.link(...call)),
      text: async (...call) => (answers.text = await real.text(...call)),
    };
    const data = await report(12, undefined, { info: { Title: 'Annual report' } });

    const { file } = await runBlock(name, { stowage, data });

    const widthAt = async (url) => (await sharp((await request(url)).bytes).metadata()).width;
    expect(file.document).toEqual(claimedFor(name, 'file.document'));
    expect(await widthAt(file.preview.variants.thumb)).toBeLessThanOrEqual(320);
    expect(await widthAt(answers.link.url)).toBe(800);
    expect(answers.text).toBe('Señal, page 3');
  });

  test('backfill passes over files that have been read, unless it is told to read them again', async () => {
    await stack.space().upload('film.mp4', fixture('portrait.mp4'));
    expect(await runLocally('docs/kinds.md#files-that-are-already-stored sh')).toBe(
      '0 files read\n1 files read\n',
    );
  });
});

describe('docs/querying.md', () => {
  test('curl finds the pictures of that size that are no drafts, largest first', async () => {
    const ada = stack.space();
    await ada.seed([
      { name: 'icon.png', content: await noise(10) },
      { name: 'small.png', content: await noise(200) },
      { name: 'large.png', content: await noise(300) },
      { name: 'draft.png', content: await noise(200), tags: ['draft'] },
      { name: 'long.txt', content: 'x'.repeat(200_000) },
    ]);
    const env = { API: stack.url, TOKEN: await ada.token };
    expect(JSON.parse(await runLocally('docs/querying.md#querying sh', env))).toMatchObject({
      items: [{ name: 'large.png' }, { name: 'small.png' }],
      total: { value: 2, exact: true },
    });
  });

  test('each filter finds its own file', async () => {
    const ada = stack.space();
    await ada.seed([
      { name: 'IMG_1.jpg', content: await quadrants(10, 10).jpeg().toBuffer() },
      { name: 'trip.txt', tags: ['beach'], meta: { place: { city: 'Cádiz' } } },
      { name: 'untagged.txt', meta: { rating: 5 } },
      { name: 'invoice.txt', folder: 'invoices/2026' },
      { name: 'invoice.csv', folder: 'invoices', content: 'a,b' },
      {
        name: 'wide.png',
        meta: { 'due date': '2026-06-30' },
        content: await quadrants(1001, 10).png().toBuffer(),
      },
    ]);
    const filters = codeOf('docs/querying.md#filters text').trim().split('\n');
    expect(await Promise.all(filters.map((filter) => ada.names({ filter })))).toEqual([
      ['IMG_1.jpg'],
      ['trip.txt'],
      ['invoice.txt'],
      ['wide.png'],
    ]);
  });

  test('a search gives the snippet, the ranges and the page that the block shows', async () => {
    const name = 'docs/querying.md#searching-inside-files ts';
    const lease = new PDFDocument();
    lease.addPage().addPage().text('The notice period of this lease is three months').end();
    const content = await buffer(lease);
    const ada = stack.space();
    await ada.seed([
      { name: 'a.pdf', folder: 'contracts', content },
      { name: 'b.pdf', folder: 'drafts', content },
    ]);

    const { items } = await runBlock(name, { stowage: clientOf(ada) });

    const { snippet, ...rest } = claimedFor(name, 'items[0].match');
    const match = { ...rest, snippet: snippet.replace('…', 'three months') };
    expect(items).toMatchObject([{ name: 'a.pdf', match }]);
  });
});

test('docs/jobs.md imports the objects below a prefix into a space', async () => {
  const { s3 } = localClients(stack.layout);
  const Bucket = 'old-uploads';
  await s3.send(new CreateBucketCommand({ Bucket }));
  for (const Key of ['customers/7/2025/a.txt', 'customers/70/b.txt'])
    await s3.send(new PutObjectCommand({ Bucket, Key, Body: 'text' }));
  s3.destroy();

  await runLocally('docs/jobs.md#importing-a-bucket sh');

  expect((await stack.space({ space: 'customer-7' }).list()).items).toMatchObject([
    { folder: '2025', name: 'a.txt', policy: 'documents' },
  ]);
});
