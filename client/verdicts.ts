import type { Outcomes } from '../lib/contract/upload.js';
import { PER_CALL, type Routes } from './routes.js';

type Outcome = Outcomes['uploads'][number];

interface Waiter {
  signal: AbortSignal;
  resolve(outcome: Outcome): void;
  reject(error: unknown): void;
}

/** Gives a function that waits for one upload to settle, or to go to its review. All who are waiting share one long poll. */
export function createVerdicts(
  uploads: Routes['uploads'],
): (id: string, signal: AbortSignal) => Promise<Outcome> {
  const waiting = new Map<string, Waiter>();

  async function poll(): Promise<void> {
    while (waiting.size > 0) {
      const asked = [...waiting].slice(0, PER_CALL);
      const reply = uploads.states(
        asked.map(([id]) => id),
        { wait: 1 },
      );
      const outcomes = await reply.then(
        ({ uploads }) => uploads,
        () => undefined,
      );
      for (const [at, [id, waiter]] of asked.entries()) {
        const outcome = outcomes?.[at];
        waiting.delete(id);
        if (!outcome) reply.catch(waiter.reject);
        else if (waiter.signal.aborted) waiter.reject(waiter.signal.reason);
        // To the back, so that a slow file does not keep the ones behind it unasked.
        else if ('file' in outcome && outcome.file.status === 'pending' && !outcome.file.reviewBy)
          waiting.set(id, waiter);
        else waiter.resolve(outcome);
      }
    }
  }

  return (id, signal) =>
    new Promise((resolve, reject) => {
      if (waiting.set(id, { signal, resolve, reject }).size === 1) void poll();
    });
}
