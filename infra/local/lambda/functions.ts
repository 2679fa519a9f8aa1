import type { Settings } from '../../../lib/rules/settings/settings.js';
import { readService, type FunctionDefinition } from '../../template.js';
import { environmentOf } from '../environment.js';
import type { Layout } from '../layout.js';
import { logTo } from '../logs.js';
import type { FunctionOptions, Invoke } from './host.js';
import { hostOnRuntime } from './runtime-host.js';
import { prepareTask } from './task.js';
import { hostInThread } from './thread-host.js';
import { concurrencyPool } from './throttle.js';

export interface LocalFunction {
  name: string;
  events: FunctionDefinition['events'];
  invoke: Invoke;
}

/** The functions of serverless.yml. Each starts when it is first called. */
export function hostFunctions(layout: Layout, settings: Settings): LocalFunction[] {
  const service = readService();
  const writeLog = logTo(layout, 'functions');
  function onLog(text: string): void {
    writeLog(text);
    if (/"level":"(warn|error)"/.test(text)) process.stderr.write(text);
  }

  const { account = Infinity, render } = settings.concurrency;
  // What is reserved for one function is taken from all the others.
  const shared = concurrencyPool(account - (render ?? 0));
  const poolOf = (name: string): typeof shared =>
    name === 'render' && render ? concurrencyPool(render) : shared;

  return Object.entries(service.functions).map(([name, declared]) => {
    const { handler, timeout, memorySize, events } = { ...service.provider, ...declared };
    const options: FunctionOptions = {
      name,
      handler,
      timeout: Math.min(timeout, layout.timing.timeout),
      memorySize,
      env: environmentOf(service, name, layout),
      onLog,
    };
    const invoke = layout.packaged
      ? hostOnRuntime(options, prepareTask(layout.packaged, layout.data, name, settings))
      : hostInThread(options);
    return { name, events, invoke: poolOf(name)(invoke) };
  });
}
