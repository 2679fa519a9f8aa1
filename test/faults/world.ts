import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { localClients } from '../../infra/local/clients.js';
import { ensureBuckets, ensureTable } from '../../infra/local/servers.js';
import { spaceKey } from '../../lib/catalog/ids.js';
import { createTable } from '../../lib/catalog/table.js';
import { inPackage } from '../../infra/root.js';
import { runExport } from '../../lib/exports/run.js';
import { parseSettings } from '../../lib/settings/schema.js';
import { put } from '../../lib/storage/bucket.js';
import { incomingKey } from '../../lib/storage/keys.js';
import { bucketsOn } from '../../lib/storage/storage.js';
import { sweep } from '../../lib/upkeep/sweep.js';
import { uploadsIn } from '../../lib/uploads/arrival.js';
import { startUploads } from '../../lib/uploads/start.js';
import { validate } from '../../lib/uploads/validate.js';

/**
 * The product's code on the stack's real servers, but with a table and buckets of its own, which the
 * stack's functions never see. Its queues are lists, its clock can jump, and any call can be failed.
 */
export async function createWorld(stack) {
  const name = `faults-${randomUUID().slice(0, 8)}`;
  const { dynamodb, s3 } = localClients(stack.layout);
  const storage = bucketsOn({ incoming: `${name}-in`, files: `${name}-files` }, s3);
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
  // Outside the SDK's own retries, so that the product's code meets the failure.
  for (const client of [dynamodb, s3]) {
    client.middlewareStack.add(
      (next, { commandName }) =>
        (args) =>
          intercept(commandName, () => next(args)),
      { step: 'initialize' },
    );
  }
  const queue = () => {
    const messages = [];
    return {
      messages,
      send: (message) => intercept('SendMessage', async () => void messages.push(message)),
    };
  };

  const services = {
    settings: parseSettings({
      policies: { default: { visibility: ['private', 'public'] }, pdf: { accept: ['.pdf'] } },
    }),
    table: createTable(name, dynamodb),
    storage,
    notices: queue(),
    arrivals: queue(),
    exports: queue(),
    now: () => Date.now() + ahead,
    grace: 60_000,
    fonts: inPackage('dist/functions/fonts'),
  };

  const world = {
    services,
    close: () => [dynamodb, s3].forEach((client) => client.destroy()),
    skip: (ms) => (ahead += ms),
    sweep: () => sweep(services, Infinity),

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
    async arrive(caller, bytes, { policy, ...described } = {}) {
      const [file] = await startUploads(services, caller, {
        policy,
        files: [{ name: 'a', size: bytes.length, tags: ['t'], folder: 'f', ...described }],
      });
      await put(storage.incoming, incomingKey(file), bytes);
      return { space: file.space, id: file.id, actor: caller, arrivedAt: 0 };
    },

    async store(...args) {
      const target = await world.arrive(...args);
      await validate(services, target);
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
        for (const upload of services.arrivals.messages.splice(0).flatMap(uploadsIn))
          await validate(services, upload);
        for (const order of services.exports.messages.splice(0))
          await runExport(services, order, Infinity);
      }
    },
  };
  return world;
}
