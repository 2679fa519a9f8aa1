import { setTimeout as sleep } from 'node:timers/promises';

/** Exponential, with full jitter, so that writers that collided do not collide again. */
export const backOff = (attempt: number): Promise<void> =>
  sleep(Math.random() * Math.min(400, 8 * 2 ** attempt));

/** The milliseconds until the next read, given the last value and the milliseconds waited so far. */
export type Pace<T> = (value: T, waited: number) => number;

const relaxed: Pace<unknown> = (_, waited) => Math.min(20 + waited / 2, 500);

/**
 * For an upload's verdict, which a person is waiting for, and which mostly comes within two seconds.
 * A read costs less than the function's time between two, so short pauses add little.
 */
export const eager = (waited: number): number => Math.min(Math.max(25, waited / 80), 500);

/** Reads until the value is settled or the time is up, and gives the last value either way. */
export async function poll<T>(
  seconds: number,
  read: () => Promise<T>,
  settled: (value: T) => boolean,
  pace: Pace<T> = relaxed,
): Promise<T> {
  const start = Date.now();
  const deadline = start + seconds * 1000;
  for (;;) {
    const value = await read();
    const now = Date.now();
    if (settled(value) || now >= deadline) return value;
    await sleep(Math.min(pace(value, now - start), deadline - now));
  }
}
