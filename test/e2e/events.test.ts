import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, describe, expect, test } from '@jest/globals';
import { Webhook } from 'standardwebhooks';
import { verifyWebhook } from '../../client/server.js';
import { eventually, onRealServers, useStack } from '../support/stack.js';

const deliveries = [];
const receiver = createServer(async (request, response) => {
  const body = await text(request);
  const delivery = { path: request.url, body, headers: request.headers, event: JSON.parse(body) };
  deliveries.push(delivery);
  const tries = deliveries.filter(
    ({ path, event }) => path === request.url && event.id === delivery.event.id,
  ).length;
  if (request.url === '/slow') return;
  response
    .writeHead({ '/flaky': tries < 3 ? 500 : 204, '/moved': 307 }[request.url] ?? 200, {
      location: '/elsewhere',
    })
    .end();
}).listen(0, '127.0.0.1');
await once(receiver, 'listening');
afterAll(() => receiver.close().closeAllConnections());

const hook = (path, events) => ({
  url: `http://127.0.0.1:${receiver.address().port}${path}`,
  events,
});
const received = (path, space) =>
  deliveries.filter(
    (delivery) => delivery.path === path && delivery.event.data.space === space.claims.space,
  );

describe('with working, flaky and slow receivers', () => {
  const stack = useStack({
    policies: { default: { visibility: ['public', 'private'] } },
    webhooks: [hook('/slow', ['file.ready']), hook('/all'), hook('/flaky', ['file.rejected'])],
  });

  test('every kind of event reaches the webhook, signed, and EventBridge', async () => {
    const ada = stack.space();
    // SQS refuses a message with this character in it.
    const file = await ada.upload('a.txt', 'text', { tags: ['\uffff'] });
    await ada.upload('b.txt', 'text', { sha256: '0'.repeat(64) });
    await ada.patch(file, { name: 'c.txt' });
    await ada.ok('POST', '/exports', { format: 'csv' });
    for (const action of ['trash', 'restore', 'purge'])
      await ada.ok('POST', '/files/batch', { action, ids: [file.id] });

    const types = [
      'export.ready',
      'file.purged',
      'file.ready',
      'file.rejected',
      'file.restored',
      'file.trashed',
      'file.updated',
    ];
    await eventually(() =>
      expect([...new Set(received('/all', ada).map(({ event }) => event.type))].sort()).toEqual(
        types,
      ),
    );
    const secret = stack.layout.secrets.webhook;
    for (const { body, headers, event } of received('/all', ada)) {
      expect(new Webhook(secret).verify(body, headers)).toEqual(event);
      expect(
        verifyWebhook({ secret, body: Buffer.from(body), headers: new Headers(headers) }).id,
      ).toBe(headers['webhook-id']);
      expect(verifyWebhook({ secret: `whsec_bmV3 ${secret}`, body, headers })).toEqual(event);
      expect(() => verifyWebhook({ secret, body: `${body} `, headers })).toThrow();
      await eventually(() => expect(stack.log('events')).toContain(event.id));
    }
    const dataOf = (type) =>
      received('/all', ada).find(({ event }) => event.type === type).event.data;
    expect(dataOf('file.ready')).toMatchObject({
      id: file.id,
      name: 'a.txt',
      tags: ['\uffff'],
      url: file.url,
    });
    expect(dataOf('file.updated').changes).toEqual([{ field: 'name', from: 'a.txt', to: 'c.txt' }]);
  });

  test('a receiver that fails twice still gets its event, under one id', async () => {
    const ada = stack.space();
    await ada.upload('b.txt', 'text', { sha256: '0'.repeat(64) });
    await eventually(() => expect(received('/flaky', ada)).toHaveLength(3));
    expect(new Set(received('/flaky', ada).map(({ headers }) => headers['webhook-id'])).size).toBe(
      1,
    );
  });

  // fauxqs has no fair queues.
  (onRealServers ? test.skip : test)(
    'a receiver that never answers holds up neither uploads nor the others, and times out',
    async () => {
      const ada = stack.space();
      await ada.seed(Array(150).fill({ name: 'a.txt' }));
      await eventually(() =>
        expect(new Set(received('/all', ada).map(({ event }) => event.id)).size).toBe(150),
      );
      expect(received('/slow', ada).length).toBeLessThan(150);
      await eventually(() => expect(stack.log('functions')).toContain('did not answer in time'));
    },
  );
});

describe('with a receiver that redirects', () => {
  const stack = useStack({ webhooks: [hook('/moved')] }, { STOWAGE_RETRY_SECONDS: '0' });

  test('the redirect is not followed, and the delivery ends among the dead letters', async () => {
    const ada = stack.space();
    const { id } = await ada.upload('a.txt');
    await eventually(async () =>
      expect(await stack.deadLetters('Webhooks')).toEqual([expect.stringContaining(id)]),
    );
    expect([received('/moved', ada).length, received('/elsewhere', ada).length]).toEqual([12, 0]);
  });
});
