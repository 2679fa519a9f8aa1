import { Throttled, type Invoke } from './host.js';

/** Gives a wrapper for functions that share `most` calls at once. As on Lambda, a further one is refused. */
export function concurrencyPool(most: number): (invoke: Invoke) => Invoke {
  let running = 0;
  return (invoke) =>
    async <Result>(event: unknown) => {
      if (running >= most)
        throw new Throttled(`Lambda runs at most ${most} of these calls at once.`);
      running++;
      return invoke<Result>(event).finally(() => running--);
    };
}
