import { fork, type ChildProcess } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { KiB, MiB, SECOND } from '../../contract/limits.js';
import { Flaw } from '../kind/kind.js';
import { pipeTo, serveBlockingReads } from './blocking.js';
import type { FromProcess, Job, Question, ToProcess } from './protocol.js';

/** The process was killed at a limit, or crashed, over a file's bytes. The message says which. */
export class Stopped extends Error {
  constructor(
    message: string,
    readonly why: 'time' | 'memory' | 'crash',
  ) {
    super(message);
  }
}

export interface Order {
  job: Job;
  /** Read at every check, so that an answer to a question can raise it. */
  seconds(): number;
  /** If it throws, the job ends with that error. */
  answer(question: Question): Promise<Buffer | undefined>;
}

export interface InspectorProcess {
  run(order: Order): Promise<unknown>;
  isAlive(): boolean;
  kill(): void;
}

/** The functions that inspect have 3008 MB, and need some of that themselves. */
const MOST_MEMORY = 2400 * MiB;
const CHECK_EVERY = 100;
/** What a decoder dies of by itself. Any other signal came from outside, and says nothing of the file. */
const CRASHES = ['SIGSEGV', 'SIGABRT', 'SIGBUS', 'SIGILL', 'SIGFPE', 'SIGTRAP'];

/** Only Linux tells, which Lambda is. Elsewhere the limit of time alone holds. */
function memoryOf({ pid }: ChildProcess): number {
  try {
    return (
      Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1] ?? 0) * KiB
    );
  } catch {
    return 0;
  }
}

const deathOf = (signal: string | null): Error =>
  CRASHES.includes(signal ?? '')
    ? new Stopped('it crashes the decoder', 'crash')
    : new Error(`The inspector process ended (${signal ?? 'it exited'}).`);

function run(child: ChildProcess, order: Order, mostMemory: number): Promise<unknown> {
  const send = (message: ToProcess): void => void child.send(message, () => undefined);
  return new Promise((resolve, reject) => {
    /** Why the job has to fail, whatever the process makes of that. */
    let cause: Error | undefined;
    let openQuestions = 0;
    let spent = 0;

    // Checks are counted in place of the clock, so that neither waiting for storage nor a laptop's sleep counts.
    const checks = setInterval(() => {
      if (openQuestions === 0) spent += CHECK_EVERY;
      const seconds = order.seconds();
      if (spent > seconds * SECOND)
        cause = new Stopped(`it takes over ${Math.round(seconds)} seconds`, 'time');
      else if (memoryOf(child) > mostMemory)
        cause = new Stopped(`it takes over ${mostMemory / MiB} MiB of memory`, 'memory');
      else return;
      child.kill('SIGKILL');
    }, CHECK_EVERY);

    function end(error: Error | undefined, result?: unknown): void {
      clearInterval(checks);
      stopServing();
      child.off('message', onMessage).off('exit', onExit);
      // A decoder may never give memory back, and the next file must not be charged for that.
      if (memoryOf(child) > mostMemory / 4) child.kill('SIGKILL');
      const failure = cause ?? error;
      if (failure) reject(failure);
      else resolve(result);
    }

    async function ask(question: Question): Promise<{ bytes?: Buffer; refused?: true }> {
      openQuestions++;
      try {
        return { bytes: await order.answer(question) };
      } catch (error) {
        cause ??= error as Error;
        return { refused: true };
      } finally {
        openQuestions--;
      }
    }
    const stopServing = serveBlockingReads(child, async (range) => (await ask({ range })).bytes);

    function onMessage(message: FromProcess): void {
      if ('question' in message)
        void ask(message.question).then((answer) => send({ id: message.id, ...answer }));
      else if ('result' in message) end(undefined, message.result);
      else if ('flaw' in message)
        end(new Flaw(message.flaw.code, message.flaw.message, message.flaw.values));
      else if ('fault' in message) end(new Error(message.fault));
    }
    const onExit = (_code: number | null, signal: string | null): void => end(deathOf(signal));

    child.on('message', onMessage).on('exit', onExit);
    send({ job: order.job });
  });
}

/** `program` is the bundle of main.ts. An idle process does not keep its function from exiting. */
export async function startProcess(
  program: string,
  mostMemory = MOST_MEMORY,
): Promise<InspectorProcess> {
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(AWS|STOWAGE)_/.test(name)),
  );
  const child = fork(program, {
    // Lambda has no fonts, so these are the only ones everywhere. macOS would otherwise use its own.
    env: {
      ...env,
      FONTCONFIG_FILE: join(dirname(program), 'fonts/fonts.conf'),
      PANGOCAIRO_BACKEND: 'fontconfig',
    },
    execArgv: [],
    serialization: 'advanced',
    stdio: ['ignore', 'ignore', 'inherit', 'ipc', 'pipe'],
  });
  await new Promise((resolve, reject) => {
    const failed = (): void => reject(new Error('The inspector process did not start.'));
    child.once('message', resolve).on('error', failed).once('exit', failed);
  });
  child.unref();
  child.channel?.unref();
  // Its errors come of the process's death, which is reported by itself.
  pipeTo(child)
    .on('error', () => undefined)
    .unref();
  return {
    run: (order) => run(child, order, mostMemory),
    isAlive: () => !child.killed && child.exitCode === null && child.signalCode === null,
    kill: () => void child.kill('SIGKILL'),
  };
}
