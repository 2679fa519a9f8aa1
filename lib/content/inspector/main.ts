// The inspector process. All that parses or decodes a user's bytes runs here, one job at a time, so
// that it can be killed without harm to the function or to any other file.
import { identify } from '../identify/identify.js';
import { Flaw } from '../kind/kind.js';
import { createSource } from '../kind/source.js';
import { kindOf } from '../kinds.js';
import { fetchNow } from './blocking.js';
import type { FromProcess, Job, Question, Results, ToProcess } from './protocol.js';

const send = (message: FromProcess): void => void process.send?.(message);

const unanswered = new Map<number, (answer: { bytes?: Buffer; refused?: true }) => void>();
let questions = 0;

function ask(question: Question): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const id = ++questions;
    unanswered.set(id, ({ bytes = Buffer.alloc(0), refused }) => {
      unanswered.delete(id);
      if (refused) reject(new Error('The function has stopped this job.'));
      else resolve(bytes);
    });
    send({ id, question });
  });
}

/** Any error is the file's doing, but for a part of the inspector that is missing. */
function asFlaw(error: unknown): never {
  const { code, message } = error as NodeJS.ErrnoException;
  if (error instanceof Flaw || code === 'ERR_MODULE_NOT_FOUND' || code === 'ENOENT') throw error;
  throw new Flaw('not_decoded', String(message).slice(0, 200), {});
}

async function run(job: Job): Promise<Results[Job['task']]> {
  const head = job.task === 'identify' ? job.sample.head : Buffer.alloc(0);
  const source = createSource(head, job.size, (range) => ask({ range }), fetchNow);
  if (job.task === 'identify') return identify(job.sample, source, job.hints);
  if (job.task === 'strip') {
    const { withoutLocation } = await import('../image/location/strip.js');
    return { stripped: withoutLocation(await source.whole(), job.type) };
  }

  const kind = kindOf(job.type);
  if (!kind) throw new Error(`No kind handles ${job.type}.`);
  const original = { source, type: job.type, charset: job.charset };
  if (job.task === 'examine')
    return kind.examine(original, async (picture) => void (await ask({ picture }))).catch(asFlaw);

  const { master, picture, rendition } = job;
  if (master)
    return (await import('../kind/encode.js'))
      .renderMaster(master, picture, rendition)
      .catch(asFlaw);
  if (!kind.draw)
    throw new Flaw(
      'not_decoded',
      'its preview is missing, until `stowage backfill --again` is run',
      {},
    );
  return kind.draw(original, picture, rendition).catch(asFlaw);
}

function failureOf(error: unknown): FromProcess {
  if (error instanceof Flaw)
    return { flaw: { code: error.code, message: error.message, values: error.values } };
  return { fault: error instanceof Error ? (error.stack ?? error.message) : String(error) };
}

process.on('message', (message: ToProcess) => {
  if ('job' in message)
    void run(message.job)
      .then((result) => ({ result }), failureOf)
      .then(send);
  else unanswered.get(message.id)?.(message);
});
// An ordinary exit would wait for a decoder's threads, however long they take.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
send({ ready: true });
