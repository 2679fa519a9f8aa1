// Preloaded into a stack through NODE_OPTIONS, this moves its clock by CLOCK_SHIFT_MS.
// Stored data has deadlines, so a test of it has to choose the day on which it is opened.
const { ServerResponse } = require('node:http');
const { syncBuiltinESMExports } = require('node:module');
const threads = require('node:worker_threads');

const { CLOCK_SHIFT_MS, NODE_OPTIONS } = process.env;
const realNow = Date.now;
const now = () => realNow() + Number(CLOCK_SHIFT_MS);

globalThis.Date = new Proxy(Date, {
  construct: (target, given, newTarget) =>
    Reflect.construct(target, given.length > 0 ? given : [now()], newTarget),
  get: (target, name) => (name === 'now' ? now : target[name]),
});

// Node would date each response by the real clock, and the AWS SDK sets its own by that header.
const { writeHead } = ServerResponse.prototype;
ServerResponse.prototype.writeHead = function (...given) {
  this.setHeader('date', new Date().toUTCString());
  return writeHead.apply(this, given);
};

// The stack gives each of its threads an environment of its own, which would lose this file.
threads.Worker = class extends threads.Worker {
  constructor(path, { env = process.env, ...options } = {}) {
    super(path, { ...options, env: { ...env, CLOCK_SHIFT_MS, NODE_OPTIONS } });
  }
};
syncBuiltinESMExports();
