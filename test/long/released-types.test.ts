import { expect, test } from '@jest/globals';
import { fixture } from '../support/images.js';
import { typeErrorsIn } from '../support/type-check.js';

test("a typical program of each release compiles against today's client", () => {
  const programs = ['first-release-program.ts', 'second-release-program.ts'];
  const sources = Object.fromEntries(programs.map((name) => [name, String(fixture(name))]));
  expect(typeErrorsIn(sources)).toEqual([]);
});
