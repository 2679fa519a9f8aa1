// The inspector process. All that parses or decodes a user's bytes runs here, one job at a time, so
// that it can be killed without harm to the function or to any other file.
import { identify } from '../identify/identify.js';
import { Flaw } from '../kind/kind.js';
import { createSource } from '../kind/source.js';
import { kindOf } from '../kinds.js';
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

async function run(job: Job): Promise<Results[Job['task']]> {
  const head = job.task === 'identify' ? job.sample.head : Buffer.alloc(0);
  const source = createSource(head, job.size, (range) => ask({ range }));
  if (job.task === 'identify') return identify(job.sample, source, job.hints);

  const kind = kindOf(job.type);
  if (!kind) throw new Error(`No kind handles ${job.type}.`);
  const original = { source, type: job.type, charset: job.charset };
  if (job.task === 'examine')
    return kind.examine(original, async (picture) => void (await ask({ picture })));
  return kind.render(
    job.derived ? { derived: job.derived } : { original },
    job.facts,
    job.rendition,
  );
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
