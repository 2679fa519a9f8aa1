import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { inPackage } from '../../../infra/root.js';
import { BLOCKS } from '../../support/manual.js';

// To add a block to the manual, give it a test that names it, as `runBlock('<name>')` or
// `codeOf('<name>')`. The failure below prints the name. Most such tests are in this folder.
// A YAML block needs none, since samples.test.ts loads them all as settings.

const CANNOT_RUN = {
  'docs/operations.md#redriving sh': 'It needs the AWS command and a deployed queue.',
};

/** test/package/application.test.ts follows these pages from top to bottom, in a real application. */
const FOLLOWED_PAGES = ['README.md', 'docs/tutorial.md', 'examples/team-files/README.md'];

/** These tests pick a block by its place on the page, and so do not name it. */
const RUN_BY = {
  'docs/recipes.md#a-plain-html-form js': 'test/browser/recipes.test.ts',
  'docs/recipes.md#uppy js': 'test/browser/recipes.test.ts',
  'docs/recipes.md#scanning-for-viruses js': 'test/e2e/review.test.ts',
  'docs/recipes.md#a-files-life-with-curl sh': 'test/package/application.test.ts',
};

const isDiagram = ({ page, language }) =>
  language === 'mermaid' || (page === 'docs/architecture.md' && language === 'text');

const read = (path) => readFileSync(inPackage(path), 'utf8');

test('every code block of the manual is run by a test, or has a reason why it cannot be', () => {
  const tests = readdirSync(inPackage('test'), { recursive: true })
    .filter((path) => path.endsWith('.test.ts') && !path.endsWith('inventory.test.ts'))
    .map((path) => read(`test/${path}`));
  const isRun = ({ name, page, language }) =>
    language === 'yaml' ||
    (FOLLOWED_PAGES.includes(page) && language !== 'text') ||
    name in RUN_BY ||
    tests.some((source) => source.includes(`'${name}'`));

  const left = BLOCKS.filter((block) => !isDiagram(block) && !isRun(block));
  expect(left.map(({ name }) => name)).toEqual(Object.keys(CANNOT_RUN));
});

test.each(Object.entries(RUN_BY))('%s exists, and %s reads its page', (name, path) => {
  expect(BLOCKS.map((block) => block.name)).toContain(name);
  expect(read(path)).toContain(name.split('#')[0]);
});
