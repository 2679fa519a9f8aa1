import { setTimeout as sleep } from 'node:timers/promises';
import type { FunctionOptions, Invoke } from './host.js';
import { startInstance, type Instance, type Task } from './runtime-instance.js';

interface Call {
  event: unknown;
  resolve(result: never): void;
  reject(error: unknown): void;
}

/** More processes than these only share the same few cores, so another starts only while none of them answers. */
const ENOUGH = 2;
const STALLED_MS = 400;

/**
 * Runs a function as Lambda does: a process for each call at a time. Lambda would start as many as
 * there are calls. Here they start one after another, and a call takes whichever is free first.
 */
export function hostOnRuntime(options: FunctionOptions, task: Task): Invoke {
  const waiting: Call[] = [];
  const idle: Instance[] = [];
  let [starting, alive, answers] = [false, 0, 0];

  async function serve(instance: Instance): Promise<void> {
    for (let call; instance.isAlive() && (call = waiting.shift()); answers++)
      await instance
        .invoke(call.event)
        .then(call.resolve as (result: unknown) => void, call.reject);
    if (instance.isAlive()) return void idle.push(instance);
    alive--;
    void grow();
  }

  async function isStalled(): Promise<boolean> {
    const before = answers;
    await sleep(STALLED_MS);
    return answers === before && waiting.length > 0;
  }

  async function grow(): Promise<void> {
    if (starting) return;
    starting = true;
    while (waiting.length > 0) {
      if (alive >= ENOUGH && !(await isStalled())) continue;
      try {
        const instance = await startInstance(options, task);
        alive++;
        void serve(instance);
      } catch (error) {
        for (const call of waiting.splice(0)) call.reject(error);
      }
    }
    starting = false;
  }

  return (event) =>
    new Promise((resolve, reject) => {
      waiting.push({ event, resolve, reject });
      const instance = idle.pop();
      void (instance ? serve(instance) : grow());
    });
}
