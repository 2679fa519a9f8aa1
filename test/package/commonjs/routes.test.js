const { once } = require('node:events');
const { existsSync } = require('node:fs');
const express = require('express');
const { Hono } = require('hono');
const { createClient, StowageError } = require('stowage-client');
const { tokenRoute, toNodeHandler, webhookRoute } = require('stowage-client/server');
const { startStowage } = require('stowage/testing');

jest.setTimeout(120_000);
const app = express();
let server, site, stacks;

beforeAll(async () => {
  await once((server = app.listen(0, '127.0.0.1')), 'listening');
  site = `http://127.0.0.1:${server.address().port}`;
  const webhooks = [{ url: `${site}/hooks`, events: ['file.ready'] }];
  stacks = await Promise.all([startStowage({ settings: { webhooks } }), startStowage()]);
});
afterAll(async () => {
  await Promise.all(stacks.map(({ stop }) => stop()));
  server.close().closeAllConnections();
});

test('Express hands out tokens and takes events, and the stacks share nothing', async () => {
  const [{ url, secret, webhookSecret }, other] = stacks;
  const event = new Promise((onEvent) =>
    app.post('/hooks', toNodeHandler(webhookRoute({ secret: webhookSecret, onEvent }))),
  );
  app.use(express.json());
  app.post(
    '/token',
    toNodeHandler(
      tokenRoute({ url, secret, identify: (_, { query }) => query.user && { sub: query.user } }),
    ),
  );

  const [file] = await createClient({ tokenUrl: `${site}/token?user=one` }).upload({
    name: 'a.txt',
    data: 'text',
  });
  expect([(await event).data.id, (await other.client({ sub: 'one' }).page()).items]).toEqual([
    file.id,
    [],
  ]);
  expect((await fetch(`${site}/hooks`, { method: 'POST', body: '{}' })).status).toBe(401);
  for (const [path, code] of [
    ['/token', 'not_signed_in'],
    ['/elsewhere', 'invalid_argument'],
  ]) {
    const error = await createClient({ tokenUrl: site + path })
      .page()
      .catch((error) => error);
    expect([error instanceof StowageError, error.code]).toEqual([true, code]);
  }
});

test('Hono hands out tokens, and an expired one is renewed', async () => {
  const lifetimes = [-600, 600];
  const route = tokenRoute({
    ...stacks[1],
    identify: () => ({ sub: 'two', expiresIn: lifetimes.shift() }),
  });
  const hono = new Hono().post('/token', (context) => route(context.req.raw));
  const stowage = createClient({
    tokenUrl: '/token',
    fetch: (url, init) => (url === '/token' ? hono.request(url, init) : fetch(url, init)),
  });
  expect([(await stowage.identity()).sub, lifetimes]).toEqual(['two', []]);
});

test('wrong settings are named', async () => {
  await expect(startStowage({ settings: { trashDays: 'soon' } })).rejects.toThrow('trashDays');
  expect(existsSync('.stowage')).toBe(false);
});
