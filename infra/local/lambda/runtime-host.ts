import type { FunctionOptions, Invoke } from './host.js';
import { startInstance, type Instance, type Task } from './runtime-instance.js';

interface Call {
  event: unknown;
  resolve(result: never): void;
  reject(error: unknown): void;
}

/**
 * Runs a function as Lambda does: a process for each call at a time. Lambda would start as many as
 * there are calls. Here they start one after another, and a call takes whichever is free first.
 */
export function hostOnRuntime(options: FunctionOptions, task: Task): Invoke {
  const waiting: Call[] = [];
  const idle: Instance[] = [];
  let starting = false;

  async function serve(instance: Instance): Promise<void> {
    for (let call; instance.isAlive() && (call = waiting.shift());)
      await instance
        .invoke(call.event)
        .then(call.resolve as (result: unknown) => void, call.reject);
    if (instance.isAlive()) idle.push(instance);
    else void grow();
  }

  async function grow(): Promise<void> {
    if (starting) return;
    starting = true;
    while (waiting.length > 0) {
      try {
        void serve(await startInstance(options, task));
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
