import { createPublicKey } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { arrivalOf } from '../../lib/features/uploads/arrival.js';
import type { Cdn } from '../../lib/platform/links/cdn.js';
import type { Settings } from '../../lib/rules/settings/settings.js';
import { SetupError } from '../root.js';
import { createCache } from './cdn/cache.js';
import { invalidations } from './cdn/invalidations.js';
import { cdn } from './cdn/server.js';
import { localClients, OPERATOR } from './clients.js';
import { withConsole } from './console.js';
import { settingsPath, STAGE } from './environment.js';
import { gateway } from './gateway.js';
import { checkPort, listen } from './http.js';
import { hostFunctions } from './lambda/functions.js';
import type { Invoke } from './lambda/host.js';
import type { Layout } from './layout.js';
import { logTo } from './logs.js';
import { embeddedQueues } from './queues/embedded.js';
import { triggerOf, type Queues, type Trigger } from './queues/trigger.js';
import {
  ensureBuckets,
  ensureTable,
  noticeArrivals,
  startServer,
  watchArrivals,
} from './servers.js';
import { smallServices } from './services.js';

const KEY_ID = 'LOCAL';
/** The local schedule runs more often than AWS's, whose least interval is a minute. */
const SCHEDULE_MS = 2000;

function parametersOf({ secrets, urls }: Layout): Map<string, string> {
  const distribution: Cdn = {
    url: urls.cdn,
    distributionId: 'LOCAL',
    keyId: KEY_ID,
    generation: '1',
  };
  const values = {
    'jwt-secret': secrets.jwt,
    'link-secret': secrets.link,
    'webhook-secret': secrets.webhook,
    'cdn-keys': JSON.stringify({ 1: secrets.cdnKey }),
    cdn: JSON.stringify(distribution),
  };
  return new Map(
    Object.entries(values).map(([name, value]) => [`/stowage/${STAGE}/${name}`, value]),
  );
}

async function repeat(invoke: Invoke): Promise<never> {
  for (;;) await Promise.allSettled([invoke({ source: 'aws.events' }), sleep(SCHEDULE_MS)]);
}

const unreachable =
  (url: string) =>
  (error: Error): never => {
    throw new SetupError(
      `The server at ${url} could not be set up: ${error.message || error.name}`,
    );
  };

async function openQueues(layout: Layout, triggers: Trigger[]): Promise<Queues> {
  const { sqs } = layout.external;
  if (!sqs) return embeddedQueues(join(layout.data, 'queues'), triggers);
  const { externalQueues } = await import('./queues/external.js');
  return externalQueues(layout, sqs, triggers).catch(unreachable(sqs));
}

/** Starts every part in this process. When the promise resolves, the API answers. */
export async function startStack(layout: Layout, given: Settings): Promise<void> {
  const { ports, urls, secrets, external, data } = layout;
  // A busy port is reported before anything on disk is touched.
  for (const port of Object.values(ports)) await checkPort(port);
  if (!external.dynamodb)
    await startServer({ dynamodb: { port: ports.dynamodb, folder: join(data, 'dynamodb') } });

  const consoleOrigins = [urls.api, `http://localhost:${ports.api}`];
  const origins = given.cors.origins.includes('*')
    ? ['*']
    : [...given.cors.origins, ...consoleOrigins];
  mkdirSync(join(data, 'logs'), { recursive: true });
  writeFileSync(settingsPath(layout), JSON.stringify(given));

  const functions = hostFunctions(layout, given);
  const triggers = functions.flatMap(({ events, invoke }) =>
    events.map((event) => ({ ...event, invoke })),
  );
  const queues = await openQueues(
    layout,
    triggers.flatMap(({ sqs, invoke }) => (sqs ? [triggerOf(given, sqs, invoke)] : [])),
  );
  function onArrival(key: string): void {
    const arrival = arrivalOf(encodeURIComponent(key).replaceAll('%2F', '/'), Date.now());
    // S3's events have no group. Giving them all the same one keeps a burst of them from taking every
    // validator at once, which here would share a few cores.
    const call = {
      QueueUrl: 'ArrivalsQueue',
      MessageBody: JSON.stringify(arrival),
      MessageGroupId: 's3',
    };
    // The sweeper finds an upload whose event is lost.
    queues.answer('SendMessage', call).catch(() => undefined);
  }

  const { dynamodb, storage } = localClients(layout);
  const accessKeyIds = [OPERATOR, ...functions.map(({ name }) => name)].map(
    (user) => layout.credentials(user).accessKeyId,
  );
  const s3 = {
    port: ports.s3,
    folder: join(data, 's3'),
    buckets: layout.names,
    accessKeyIds,
    secret: secrets.s3,
    origins,
  };
  await Promise.all([
    ensureTable(dynamodb, layout.names.table).catch(unreachable(urls.dynamodb)),
    external.s3
      ? ensureBuckets(storage, origins).catch(unreachable(urls.s3))
      : startServer({ s3 }, onArrival),
  ]);
  // S3 never loses an event, but a stack that was killed may have.
  if (external.s3) void watchArrivals(storage.incoming, onArrival);
  else await noticeArrivals(storage.incoming, new Set(), onArrival);

  const cache = createCache();
  await listen(
    ports.services,
    smallServices({
      queues,
      parameters: parametersOf(layout),
      invalidate: invalidations(cache, logTo(layout, 'invalidations')),
      logEvent: logTo(layout, 'events'),
    }),
  );
  const render = functions.find(({ name }) => name === 'render')?.invoke;
  const keys = new Map([[KEY_ID, createPublicKey(secrets.cdnKey)]]);
  if (given.cdn && render)
    await listen(ports.cdn, cdn({ bucket: storage.files, render, cache, keys }));
  await listen(
    ports.api,
    withConsole(
      urls,
      gateway(triggers.flatMap(({ httpApi, invoke }) => (httpApi ? [[httpApi, invoke]] : []))),
    ),
  );

  queues.start();
  for (const { schedule, invoke } of triggers) if (schedule) void repeat(invoke);
}
