import { setTimeout as sleep } from 'node:timers/promises';

/** Exponential, with full jitter, so that writers that collided do not collide again. */
export const backOff = (attempt: number): Promise<void> =>
  sleep(Math.random() * Math.min(400, 8 * 2 ** attempt));

/** Reads until the value is settled or the time is up, and gives the last value either way. `least` lengthens a pause. */
export async function poll<T>(
  seconds: number,
  read: () => Promise<T>,
  settled: (value: T) => boolean,
  least: (value: T) => number = () => 0,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  for (let pause = 20; ; pause = Math.min(pause * 1.5, 500)) {
    const value = await read();
    if (settled(value) || Date.now() >= deadline) return value;
    await sleep(Math.min(Math.max(pause, least(value)), deadline - Date.now()));
  }
}
