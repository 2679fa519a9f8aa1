import { localClients } from '../../infra/local/clients.js';
import { gather } from '../../lib/features/indexing/gather.js';
import { rewrite } from '../../lib/features/indexing/rewrite.js';
import { SIZES } from '../../lib/features/indexing/sizes.js';
import { readMarks } from '../../lib/platform/catalog/journal.js';
import { readManifest, updateManifest } from '../../lib/platform/catalog/manifest.js';
import { createTable } from '../../lib/platform/catalog/table.js';
import { spaceKey } from '../../lib/rules/file/ids.js';
import { eventually } from './stack.js';

const FOREVER = { token: 'test', until: 4e12 };
const HELD = { gather: FOREVER, merge: FOREVER };

/** One space's index on a running stack. While a test holds its leases, the stack's own worker keeps off. */
export function indexOf(stack, { claims }) {
  const space = spaceKey(claims.space);
  const { dynamodb, s3, storage } = localClients(stack.layout);
  const table = createTable(stack.layout.names.table, dynamodb);
  const manifest = () => readManifest(table, space);
  let tokens = 0;

  /** Does a task as a worker would, but gives no lease back. */
  async function work(task, doIt, beforeSwap = () => undefined) {
    const token = `test${String(++tokens).padStart(12, '0')}${space}`;
    const withLease = ({ leases }) => ({ ...leases, [task]: { ...FOREVER, token } });
    const taken = await updateManifest(table, space, (one) => ({ ...one, leases: withLease(one) }));
    async function write(change) {
      if (!change.put?.manifest) return table.write(change);
      await beforeSwap();
      const next = JSON.parse(change.put.manifest);
      const put = { ...change.put, manifest: JSON.stringify({ ...next, leases: withLease(next) }) };
      return table.write({ ...change, put });
    }
    const services = { table: { ...table, write }, storage, now: Date.now, grace: 60_000 };
    return doIt(services, { space, task, token, manifest: taken });
  }

  return {
    space,
    table,
    storage,
    manifest,
    marks: () => readMarks(table, space, 9999),
    close: () => [dynamodb, s3].forEach((client) => client.destroy()),
    hold: () => updateManifest(table, space, (one) => ({ ...one, leases: HELD })),

    /** Gathers all changes, into new segments of about `files` each. */
    async gather(files) {
      const sizes = { ...SIZES, small: 0, gathered: 1500 * files };
      while (await work('gather', (services, held) => gather(services, held, sizes)));
    },

    /** `meanwhile` runs when the merged segment is stored, but not yet swapped in. */
    merge(count, meanwhile) {
      let once;
      const merging = (services, held) =>
        rewrite(services, held, {
          sources: held.manifest.segments.slice(0, count),
          changes: new Map(),
          builtTo: ({ builtTo }) => builtTo,
        });
      return work('merge', merging, () => (once ??= meanwhile()));
    },

    async release() {
      await updateManifest(table, space, (one) => ({ ...one, leases: {}, due: 0 }));
    },

    caughtUp: () =>
      eventually(async () => {
        const marks = await readMarks(table, space, 1);
        if (marks.length > 0 || (await manifest()).builtTo !== undefined)
          throw new Error('The index is behind.');
      }),
  };
}
