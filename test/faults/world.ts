import { randomUUID } from 'node:crypto';
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { localClients } from '../../infra/local/clients.js';
import { ensureBuckets, ensureTable } from '../../infra/local/servers.js';
import { inPackage } from '../../infra/root.js';
import { readService } from '../../infra/template.js';
import { runExport } from '../../lib/features/exports/run.js';
import { runJob } from '../../lib/features/jobs/run.js';
import { sweep } from '../../lib/features/upkeep/sweep.js';
import { uploadsIn } from '../../lib/features/uploads/arrival.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { createTable } from '../../lib/platform/catalog/table.js';
import { put } from '../../lib/platform/storage/bucket.js';
import { incomingKey } from '../../lib/platform/storage/keys.js';
import { bucketsOn } from '../../lib/platform/storage/storage.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { parseSettings } from '../../lib/rules/settings/schema.js';

const recorder = createRequire(import.meta.url)('../support/record-calls.cjs');
const record = (call) => recorder.note({ ...call, inFaultTests: true });

/** The queues that each function is given in serverless.yml, by their names among its services. */
const { functions } = readService();
const queuesOf = (name) =>
  Object.values(functions[name].environment ?? {})
    .filter(({ Ref }) => Ref?.endsWith('Queue'))
    .map(({ Ref }) => [Ref.replace('Queue', '').toLowerCase(), Ref]);

/** Notes each call of a client as one of that function's. */
function recordCalls(client, name) {
  const middleware = (next) => (args) => {
    const { method, path, query, headers, body } = args.request;
    const getHeader = (header) => headers[header];
    const request = { method, path: `${path}?${new URLSearchParams(query)}`, getHeader };
    recorder.describe(name, request, body).forEach(record);
    return next(args);
  };
  client.middlewareStack.add(middleware, { step: 'deserialize' });
}

/**
 * The product's code on the stack's real servers, but with a table and buckets of its own, which the
 * stack's functions never see. Its queues are lists, its clock can jump, and any call can be failed.
 * `as.validate` are the services of that function, and `services` the test's own.
 */
export async function createWorld(stack, inspector) {
  const name = `faults-${randomUUID().slice(0, 8)}`;
  const clients = [];
  function connect() {
    const { dynamodb, s3 } = localClients(stack.layout);
    clients.push(dynamodb, s3);
    const storage = bucketsOn({ incoming: `${name}-incoming`, files: `${name}-files` }, s3);
    return { dynamodb, s3, storage, table: createTable(name, dynamodb) };
  }
  const { dynamodb, s3, table, storage } = connect();
  await Promise.all([ensureTable(dynamodb, name), ensureBuckets(storage, ['*'])]);

  let [fault, inFlight, ahead] = [undefined, 0, 0];
  async function intercept(call, send) {
    const planned = fault;
    const number = planned ? planned.calls.push(call) : 0;
    const hit =
      planned && (number === planned.at || (planned.mode === 'death' && number > planned.at));
    const error = Object.assign(new Error(`injected into ${call}`), {
      name: planned?.mode === 'before' ? 'ThrottlingException' : 'TimeoutError',
    });
    if (hit && (planned.mode === 'before' || number > planned.at)) throw error;
    inFlight++;
    const result = await send().finally(() => inFlight--);
    if (!hit) return result;
    result?.output?.Body?.destroy();
    throw error;
  }

  const services = {
    settings: parseSettings({
      policies: {
        default: { visibility: ['private', 'public'] },
        pdf: { accept: ['.pdf'] },
        reviewed: { review: true, visibility: ['public'] },
      },
    }),
    table,
    storage,
    now: () => Date.now() + ahead,
    grace: 60_000,
    inspector,
    fonts: inPackage('dist/functions/fonts'),
  };

  const queued = { notices: [], arrivals: [], exports: [], jobs: [], indexing: [] };

  function servicesOf(functionName) {
    const { dynamodb, s3, ...stores } = connect();
    for (const client of [dynamodb, s3]) {
      // Outside the SDK's own retries, so that the product's code meets the failure.
      const failing =
        (next, { commandName }) =>
        (args) =>
          intercept(commandName, () => next(args));
      client.middlewareStack.add(failing, { step: 'initialize' });
      recordCalls(client, functionName);
    }
    const sender = (list, queue) => (message) =>
      intercept('SendMessage', async () => {
        record({ name: functionName, service: 'sqs', action: 'SendMessage', queue });
        list.push(message);
      });
    const queues = queuesOf(functionName).map(([key, queue]) => [
      key,
      { send: sender(queued[key], queue) },
    ]);
    return { ...services, ...stores, ...Object.fromEntries(queues) };
  }
  const as = Object.fromEntries(Object.keys(functions).map((one) => [one, servicesOf(one)]));

  const world = {
    services,
    clients: { dynamodb, s3 },
    tableName: name,
    as,
    queued,
    close: () => clients.forEach((client) => client.destroy()),
    skip: (ms) => (ahead += ms),
    sweep: () => sweep(as.sweep, Infinity),

    caller() {
      const spaceName = randomUUID();
      return {
        sub: 'ada',
        spaceName,
        space: spaceKey(spaceName),
        scopes: ['read', 'write', 'delete'],
        narrowing: {},
      };
    },

    /** A pending file whose bytes have arrived. */
    async arrive(caller, bytes, { policy, onConflict, ...described } = {}) {
      const [file] = await startUploads(as.uploads, caller, {
        policy,
        onConflict,
        files: [{ name: 'a', size: bytes.length, tags: ['t'], folder: 'f', ...described }],
      });
      await put(storage.incoming, incomingKey(file), bytes);
      return { space: file.space, id: file.id, actor: caller, arrivedAt: 0 };
    },

    async store(...args) {
      const target = await world.arrive(...args);
      await validate(as.validate, target);
      return target;
    },

    /** Runs `work` with its call number `at` failed. `death` lets that call through and none after it. */
    async withFault(mode, at, work) {
      const planned = (fault = { mode, at, calls: [] });
      const acknowledged = await work().then(
        () => true,
        (error) =>
          /injected/.test(`${error.message} ${error.cause}`) ? false : Promise.reject(error),
      );
      // Calls that were made side by side with the failed one run on.
      do await sleep(2);
      while (inFlight > 0);
      fault = undefined;
      return { acknowledged, calls: planned.calls };
    },

    /** Lets time pass, sweeps and works the queues off, until all is at rest. */
    async settle() {
      for (let round = 0; round < 2; round++) {
        world.skip(65 * 60_000);
        await world.sweep();
        for (const upload of queued.arrivals.splice(0).flatMap(uploadsIn))
          await validate(as.validate, upload);
        for (const order of queued.exports.splice(0)) await runExport(as.export, order, Infinity);
        for (const order of queued.jobs.splice(0)) await runJob(as.jobs, order);
      }
    },
  };
  return world;
}
