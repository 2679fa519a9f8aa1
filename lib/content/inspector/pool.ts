import { setTimeout as sleep } from 'node:timers/promises';
import { SECOND } from '../../contract/limits.js';
import type { InspectorProcess, Order } from './process.js';

export interface Pool {
  run(order: Order): Promise<unknown>;
  /** Starts a process unless there is one, so that the next job need not wait for that. */
  warm(): void;
  /** Ends the idle processes. */
  close(): void;
}

interface Waiting {
  order: Order;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Most jobs take a millisecond, so a busy process is waited for this long before another is started. */
const PATIENCE = 100;
/** Started one by one beside busy decoders, the last of them would come seconds later. */
const MOST_STARTED_AT_ONCE = 4;
const SPARE_LIFE = 30 * SECOND;

/** Keeps one process warm. On Lambda that is all that it needs; the local stack runs many calls at once. */
export function createPool(start: () => Promise<InspectorProcess>): Pool {
  const waiting: Waiting[] = [];
  const idle: InspectorProcess[] = [];
  let busy = 0;
  let isGrowing = false;

  const retireSpares = setTimeout(
    () => idle.splice(1).forEach((spare) => spare.kill()),
    SPARE_LIFE,
  ).unref();

  async function serve(process: InspectorProcess): Promise<void> {
    busy++;
    for (let next; process.isAlive() && (next = waiting.shift());)
      await process.run(next.order).then(next.resolve, next.reject);
    busy--;
    if (process.isAlive()) idle.push(process);
    retireSpares.refresh();
    dispatch();
  }

  async function add(): Promise<void> {
    try {
      idle.push(await start());
      dispatch();
    } catch (error) {
      for (const { reject } of waiting.splice(0)) reject(error);
    }
  }

  async function grow(): Promise<void> {
    isGrowing = true;
    const [longestWaiting] = waiting;
    if (busy === 0) await add();
    else {
      await sleep(PATIENCE);
      if (waiting[0] === longestWaiting)
        await Promise.all(waiting.slice(0, MOST_STARTED_AT_ONCE).map(add));
    }
    isGrowing = false;
    dispatch();
  }

  function dispatch(): void {
    if (waiting.length === 0) return;
    const process = idle.pop();
    if (process) void serve(process);
    else if (!isGrowing) void grow();
  }

  return {
    run: (order) =>
      new Promise((resolve, reject) => {
        waiting.push({ order, resolve, reject });
        dispatch();
      }),
    warm() {
      if (idle.length + busy === 0 && !isGrowing) void grow();
    },
    close: () => idle.splice(0).forEach((process) => process.kill()),
  };
}
