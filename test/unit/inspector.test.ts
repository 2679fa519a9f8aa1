import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { createPool } from '../../lib/content/inspector/pool.js';
import { startProcess, Stopped } from '../../lib/content/inspector/process.js';
import { scratchFolder } from '../support/stack.js';

// In the decoders' place, a process that does what the job says.
const folder = scratchFolder();
const program = join(folder, 'misbehaving.cjs');
writeFileSync(
  program,
  `const kept = [];
  const acts = {
    spin() { for (;;); },
    grow() { for (;;) if (kept.length < 50) kept.push(Buffer.alloc(2 ** 23, 1)); },
    hoard: () => process.send({ result: [process.pid, kept.push(Buffer.alloc(2 ** 26, 1))] }),
    crash: () => process.kill(process.pid, 'SIGSEGV'),
    stop: () => process.kill(process.pid, 'SIGTERM'),
    ask: () => process.send({ id: 1, question: { range: [0, 1] } }),
    tell: () => process.send({ result: [process.pid, Object.keys(process.env).filter((name) => name.startsWith('AWS_'))] }),
  };
  process.on('message', ({ job }) => (job ? acts[job]() : process.send({ result: 'answered' })));
  process.send({ ready: true });`,
);
const pool = createPool(() => startProcess(program, 300 * 2 ** 20));
afterAll(() => {
  pool.close();
  rmSync(folder, { recursive: true });
});

const run = (job, seconds = 100, answer) => pool.run({ job, seconds: () => seconds, answer });

test('one process serves job after job, and has no credentials', async () => {
  const first = await run('tell');
  expect([first[1], await run('tell')]).toEqual([[], first]);
});

test.each([
  ['spin', 1, 'it takes over 1 seconds'],
  ['crash', 100, 'it crashes the decoder'],
  ...(process.platform === 'linux' ? [['grow', 100, 'it takes over 300 MiB of memory']] : []),
])('a job that does nothing but %s is stopped, and others go on', async (job, seconds, why) => {
  const [stopped, other] = await Promise.allSettled([run(job, seconds), run('tell')]);
  expect([stopped.reason instanceof Stopped, stopped.reason.message, other.status]).toEqual([
    true,
    why,
    'fulfilled',
  ]);
});

test('a signal from outside, a storage fault and a process that cannot start are no verdicts', async () => {
  const missing = createPool(() => startProcess(join(folder, 'empty.cjs')));
  writeFileSync(join(folder, 'empty.cjs'), '');
  const results = await Promise.allSettled([
    run('stop'),
    run('ask', 100, () => Promise.reject(new Error('503'))),
    missing.run({}),
  ]);
  expect(results.map(({ reason }) => [reason instanceof Stopped, reason.message])).toEqual([
    [false, expect.stringContaining('SIGTERM')],
    [false, '503'],
    [false, expect.stringContaining('did not start')],
  ]);
});

test('the time that storage takes does not count', async () => {
  expect(await run('ask', 1, () => new Promise((resolve) => setTimeout(resolve, 2000)))).toBe(
    'answered',
  );
});

test('a process that has grown large is replaced, so that no file pays for an earlier one', async () => {
  const [hoarder] = await run('hoard');
  const [next] = await run('tell');
  expect(next !== hoarder).toBe(process.platform === 'linux');
});
