import { filter, StowageError, type Filter } from '../../client/index.js';
import { pathOf } from '../connection.js';
import { ask, check, checkStatus, within, type Step, type Trial } from './step.js';

export const apiAnswers: Step<Pick<Trial, 'stowage' | 'apiUrl'>> = {
  name: 'the API answers',
  assumes:
    'API Gateway routes to the functions, which start, and may read their secrets and the table.',
  async run({ stowage, apiUrl }) {
    await stowage.health();
    await stowage.policies();
    await stowage.page({ limit: 1 });
    checkStatus(await ask(`${apiUrl}/v1/files`, { method: 'OPTIONS' }), 204, 'A preflight');
  },
};

const edited = ({ tag }: Trial): Filter => filter`tags has ${tag} and meta.smoke = true`;

export const catalogSteps: Step[] = [
  {
    name: 'it is found by its path',
    assumes: 'API Gateway passes a query on unchanged, with ?, # and % in it.',
    run: ({ stowage, file, data }) =>
      within(15, async () => {
        const response = await stowage.downloadPath(pathOf(file));
        check(data.equals(Buffer.from(await response.arrayBuffer())), 'It gave other bytes.');
      }),
  },
  {
    name: 'edits at the same time are all kept',
    assumes: 'DynamoDB cancels transactions that collide with the reasons that Stowage retries on.',
    async run({ stowage, file }) {
      const keys = ['a', 'b', 'c'];
      await Promise.all(keys.map((key) => stowage.update(file.id, { meta: { [key]: true } })));
      const { meta } = await stowage.get(file.id);
      check(
        keys.every((key) => meta[key]),
        `An edit was lost: ${JSON.stringify(meta)}`,
      );
    },
  },
  {
    name: 'an edit is found by a query',
    assumes: "DynamoDB's indexes catch up within seconds, and the function may read them.",
    async run(trial) {
      const { stowage, file } = trial;
      await stowage.update(file.id, { meta: { smoke: true } });
      await within(15, async () => {
        const { items } = await stowage.page({ filter: edited(trial), sort: '-updatedAt' });
        check(items[0]?.id === file.id, 'A query did not find the edited file.');
      });
    },
  },
  {
    name: 'a job reaches it',
    assumes: 'The jobs queue calls `jobs`, which may change records.',
    async run(trial) {
      const { progress, error } = await trial.stowage.job(
        { action: 'untag', tags: ['none'], filter: edited(trial) },
        { signal: AbortSignal.timeout(120_000) },
      );
      check(progress.done === 1 && progress.failed === 0, `The job failed. ${error?.detail ?? ''}`);
    },
  },
  {
    name: 'it is found in the search index',
    assumes:
      'The indexing queue calls `indexer` after a delay, and `files` may read what that stores.',
    run: (trial) =>
      within(60, async () => {
        const { items, stats } = await trial.stowage.page({
          text: 'smoke test',
          filter: edited(trial),
        });
        check(items[0]?.id === trial.file.id, 'A search did not find the file.');
        check(stats.objectReads || stats.itemsRead === 1, 'The index has not been stored.');
      }),
  },
  {
    name: 'it is exported',
    assumes: 'The exports queue calls `export`, which may write to the bucket.',
    async run({ stowage, file }) {
      const { url, error } = await stowage.export(
        { format: 'csv', ids: [file.id] },
        { signal: AbortSignal.timeout(120_000) },
      );
      check(url && (await ask(url)).bytes.includes(file.id), `The export failed: ${error?.detail}`);
    },
  },
];

export const removalSteps: Step[] = [
  {
    name: 'it is trashed and restored',
    assumes: 'The `files` function may change records and objects.',
    async run({ stowage, file }) {
      await stowage.trash(file.id);
      check((await stowage.restore(file.id)).url, 'The restored file has no link.');
    },
  },
  {
    name: 'it is purged',
    assumes: 'The `files` function may erase every version of an object.',
    async run({ stowage, file }) {
      // No cache has seen a link with this name in it.
      const { url } = await stowage.link(file.id, { name: 'purged.png' });
      await stowage.purge(file.id);
      const answer = await stowage.get(file.id).catch((error: unknown) => error);
      check(answer instanceof StowageError && answer.status === 404, 'Its record is still there.');
      check((await ask(url)).status >= 400, 'Its bytes are still there.');
    },
  },
];
