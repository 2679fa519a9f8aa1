import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { inPackage } from '../../../infra/root.js';
import { loadSettings } from '../../../infra/settings-file.js';
import { exportSchema } from '../../../lib/contract/export.js';
import { fileSchema } from '../../../lib/contract/file.js';
import { jobSchema } from '../../../lib/contract/job.js';
import { BLOCKS, codeOf, valueOf } from '../../support/manual.js';
import { scratchFolder } from '../../support/stack.js';

/** A reader adds a block to the shipped settings, so it may name their policies. */
const SHIPPED = parse(readFileSync(inPackage('stowage.yml'), 'utf8'));

const folder = scratchFolder();
afterAll(() => rmSync(folder, { recursive: true }));

test.each(BLOCKS.filter(({ language }) => language === 'yaml'))(
  '$name loads as strict settings',
  ({ code }) => {
    const path = join(folder, 'stowage.yml');
    writeFileSync(path, JSON.stringify({ ...SHIPPED, strict: true, ...parse(code) }));
    expect(loadSettings(path).strict).toBe(true);
  },
);

test.each([
  ['docs/api.md#a-file jsonc', fileSchema],
  ['docs/exports-and-events.md#exports jsonc', exportSchema],
  ['docs/jobs.md#jobs-and-importing jsonc', jobSchema],
])("%s has only the contract's fields, with their types", (name, schema) => {
  // `{ … }` stands for an object that the sample leaves out.
  const sample = valueOf(codeOf(name).replaceAll('{ … }', 'undefined'));
  // Parsing drops the fields that the contract does not have.
  expect(schema.parse(sample)).toEqual(sample);
});
