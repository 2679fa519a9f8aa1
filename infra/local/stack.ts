import { createPublicKey } from 'node:crypto';
import { mkdirSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { lazy } from '../../lib/aws/environment.js';
import type { Cdn } from '../../lib/delivery/cdn.js';
import type { Settings } from '../../lib/settings/settings.js';
import { arrivalOf } from '../../lib/uploads/arrival.js';
import { SetupError } from '../root.js';
import { readResources, readService, type QueueEvent } from '../template.js';
import { cdn } from './cdn.js';
import { localClients, OPERATOR } from './clients.js';
import { withConsole } from './console.js';
import { environmentOf, settingsPath, STAGE } from './environment.js';
import { gateway } from './gateway.js';
import { checkPort, listen } from './http.js';
import { hostFunction, type Invoke } from './lambda.js';
import type { Layout } from './layout.js';
import { createLocalQueue, type LocalQueue } from './queue.js';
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
/** All of a function's invocations share one thread here. */
const MOST_VALIDATIONS = 16;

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

function logTo(layout: Layout, name: string): (text: string) => void {
  const file = lazy(() => openSync(join(layout.data, 'logs', `${name}.log`), 'a'));
  return (text) => void writeSync(file(), text);
}

function queueFor(layout: Layout, event: QueueEvent, consume: Invoke): [string, LocalQueue] {
  const [name] = event.arn['Fn::GetAtt'];
  type Redrive = {
    RedrivePolicy: { deadLetterTargetArn: QueueEvent['arn']; maxReceiveCount: number };
  };
  const { deadLetterTargetArn, maxReceiveCount } =
    readResources('queues')<Redrive>(name).RedrivePolicy;
  const folderOf = (queue: string): string => join(layout.data, 'queues', queue);
  const concurrency = name === 'ArrivalsQueue' ? MOST_VALIDATIONS : event.maximumConcurrency;
  const deadLetters = folderOf(deadLetterTargetArn['Fn::GetAtt'][0]);
  return [
    name,
    createLocalQueue({
      folder: folderOf(name),
      deadLetters,
      maxReceiveCount,
      batchSize: event.batchSize,
      concurrency,
      consume,
    }),
  ];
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

  const service = readService();
  const writeLog = logTo(layout, 'functions');
  const functions = Object.entries(service.functions).map(
    ([name, { timeout = service.provider.timeout, events }]) => {
      function onLog(text: string): void {
        writeLog(text);
        if (/"level":"(warn|error)"/.test(text)) process.stderr.write(text);
      }
      return {
        name,
        events,
        invoke: hostFunction({ name, timeout, env: environmentOf(service, name, layout), onLog }),
      };
    },
  );
  const triggers = functions.flatMap(({ events, invoke }) =>
    events.map((event) => ({ ...event, invoke })),
  );
  const queues = new Map(
    triggers.flatMap(({ sqs, invoke }) => (sqs ? [queueFor(layout, sqs, invoke)] : [])),
  );
  const onArrival = (key: string): void =>
    void queues
      .get('ArrivalsQueue')
      ?.send(JSON.stringify(arrivalOf(encodeURIComponent(key).replaceAll('%2F', '/'), Date.now())));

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

  const logs = { events: logTo(layout, 'events'), invalidations: logTo(layout, 'invalidations') };
  await listen(
    ports.services,
    smallServices({
      queues,
      parameters: parametersOf(layout),
      record: (kind, line) => logs[kind](`${line}\n`),
    }),
  );
  const render = functions.find(({ name }) => name === 'render');
  if (given.cdn && render)
    await listen(
      ports.cdn,
      cdn(storage.files, new Map([[KEY_ID, createPublicKey(secrets.cdnKey)]]), render.invoke),
    );
  await listen(
    ports.api,
    withConsole(
      urls,
      gateway(triggers.flatMap(({ httpApi, invoke }) => (httpApi ? [[httpApi, invoke]] : []))),
    ),
  );

  for (const queue of queues.values()) queue.start();
  for (const { schedule, invoke } of triggers) if (schedule) void repeat(invoke);
}
