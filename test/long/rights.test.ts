import { beforeAll, expect, test } from '@jest/globals';
import pMap from 'p-map';
import { useIssuer } from '../support/issuer.js';
import { request } from '../support/space.js';
import { onRealServers, useStack } from '../support/stack.js';
import { randomFrom } from './rights/random.js';
import { describeFailure, describeStep } from './rights/report.js';
import { KINDS, playRun } from './rights/run.js';
import { settingsFor } from './rights/settings.js';

// Random tokens take random steps over every route, and are held to the model in `rights/model.ts`.
// `effects.ts` judges what each step changed, and `answers.ts` what it showed.

const USUAL = { seed: 1, runs: 12 };
const seed = Number(process.env.SEED ?? USUAL.seed);
const runs = Number(process.env.RUNS ?? (onRealServers ? 2 : USUAL.runs));
/** A ceiling for a hang. */
const MILLISECONDS_A_RUN = 300_000;
const NEVER_REFUSED = ['GET /health', 'GET /openapi.json'];

const issuer = await useIssuer();

const random = randomFrom(seed, 'settings');
const stacks = [
  {
    strict: true,
    defaultRole: random.maybe(0.5, ['guest', 'member']),
    defaultScope: random.maybe(0.5, ['read']),
  },
  { strict: false },
].map((setup) => ({ setup, stack: useStack(settingsFor(setup, issuer.issuer.url)) }));

let worlds, steps;
beforeAll(async () => {
  const play = (run) => playRun({ ...stacks[run % 2], issuer, seed, run });
  worlds = await pMap(Array(runs).keys(), play, { concurrency: 2 });
  steps = worlds.flatMap((world) => world.steps).filter(({ answer }) => answer);
}, runs * MILLISECONDS_A_RUN);

const ROUTES = KINDS.filter(({ isRoute = true }) => isRoute).map(({ route }) => route);

test('no file is changed, shortened in life or shown beyond the rights of a token', () => {
  const failed = worlds.filter(({ violations }) => violations.length > 0);
  const reports = failed.map((world) => describeFailure(world, seed));
  expect(reports.join('\n\n')).toBe('');
});

test('steps are drawn for every route', async () => {
  const { paths } = (await request(`${stacks[0].stack.url}/v1/openapi.json`)).body;
  const declared = Object.entries(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path.slice('/v1'.length)}`),
  );
  expect(ROUTES.toSorted()).toEqual(declared.toSorted());
});

test('what the model plainly allows succeeds, nearly always', () => {
  const allowed = steps.filter(({ call }) => call.shouldPass);
  const refused = allowed.filter(({ answer }) => !answer.succeeded).map(describeStep);
  expect(allowed.length).toBeGreaterThan(steps.length / 5);
  expect(refused.length > allowed.length / 50 ? refused : []).toEqual([]);
});

// Another seed, or fewer runs, may miss a rare outcome by chance.
const testUsualRun = seed === USUAL.seed && runs >= USUAL.runs ? test : test.skip;

testUsualRun('every route both succeeds and refuses', () => {
  const without = (succeeded) =>
    ROUTES.filter(
      (route) => !steps.some((step) => step.route === route && step.answer.succeeded === succeeded),
    );
  expect({ neverSucceeded: without(true), neverRefused: without(false) }).toEqual({
    neverSucceeded: [],
    neverRefused: NEVER_REFUSED,
  });
});
