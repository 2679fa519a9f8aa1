// One function in a process of its own, as on Lambda, so that its time and memory can be told apart.
import { peakKiBOf } from './memory.js';

export interface Measured<Result = unknown> {
  /** The first call's time includes importing the bundle. */
  ms: number;
  peakMiB: number;
  result: Result;
}

type Handler = (event: unknown, context: object) => Promise<unknown>;
let handler: Handler | undefined;

/** On Linux `maxRSS` starts at the parent's size, and the kernel's own high-water mark does not. It counts the inspector process too. */
const peakKiB = (): number =>
  process.platform === 'linux' ? peakKiBOf(process.pid) : process.resourceUsage().maxRSS;

// An inspector that has used much is ended after its job, and its mark goes with it.
let highest = 0;
const look = (): number => (highest = Math.max(highest, peakKiB()));
setInterval(look, 50).unref();

async function invoke(event: unknown): Promise<void> {
  const start = performance.now();
  handler ??= ((await import(String(process.argv[2]))) as { handler: Handler }).handler;
  const result = await handler(event, { getRemainingTimeInMillis: () => 900_000 });
  const ms = performance.now() - start;
  process.send?.({ ms, result, peakMiB: look() / 1024 } satisfies Measured);
}

process.on('message', (event) => void invoke(event)).on('disconnect', () => process.exit());
process.send?.('ready');
