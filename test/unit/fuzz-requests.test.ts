import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readInlineUpload } from '../../lib/api/routes/inline-body.js';
import { orProblem, Problem } from '../../lib/contract/problem.js';
import { newId } from '../../lib/rules/file/ids.js';
import { evaluate } from '../../lib/rules/filter/evaluate.js';
import { compileLike } from '../../lib/rules/filter/like.js';
import { parseFilter } from '../../lib/rules/filter/parse.js';
import { parseSort, rowOf } from '../../lib/rules/filter/sort.js';
import { damaged, holdsFor, LONG, soup } from '../support/fuzz.js';

function expectSendable(problem, codes) {
  expect(codes).toContain(problem.code);
  expect([problem.message.isWellFormed(), problem.message.length < 1000]).toEqual([true, true]);
}

const FILE = {
  view: 'ready',
  id: newId(0),
  name: 'a',
  folder: '',
  type: 'a/b',
  size: 1,
  tags: ['a'],
  updatedAt: 0,
  meta: { a: [{ b: 1 }, null, 'a'] },
};
const FIELDS = [
  'name',
  'size',
  'tags',
  'createdAt',
  'meta.a',
  'meta.a.b',
  'meta.`a b`',
  'meta.__proto__',
  'image.width',
  'nmae',
  '`',
  '.',
];
const VALID_FILTERS = [
  "name like 'a*?' and (size between 1 and 2KB or not tags has 'a')",
  "createdAt >= '2026-01-31T10:00+02:00' or meta.a.b in (1, 'a', true) and meta.`a b` is not null",
];

test(
  'a filter',
  () => {
    const pieces = [
      ...FIELDS,
      ' ',
      ' ',
      ' = ',
      ' < ',
      ' in ',
      ' not ',
      ' and ',
      ' or ',
      ' between ',
      ' like ',
      ' has ',
      ' is null',
      '(',
      ')',
      ',',
      "'",
      "'a*'",
      "'2026-02-30'",
      '1',
      '1e999',
      '-.5MiB',
      'true',
    ];
    const nearlyValid = fc
      .tuple(fc.constantFrom(...VALID_FILTERS), fc.nat(90), fc.nat(6), soup(pieces, 2))
      .map(([text, at, length, put]) => text.slice(0, at) + put + text.slice(at + length));
    return holdsFor(fc.oneof(soup(pieces), nearlyValid), async (text) => {
      const result = await orProblem(() => evaluate(parseFilter(text), FILE));
      if (!(result instanceof Problem)) return expect(typeof result).toBe('boolean');
      expectSendable(result, ['invalid_filter']);
      expect(result.extras.position).toBeLessThanOrEqual(text.length);
    });
  },
  LONG,
);

test(
  'a pattern of like matches what the same regular expression does',
  () => {
    const textOf = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 9 });
    return holdsFor(
      textOf('a', 'b', '🎉', '*', '?'),
      textOf('a', 'b', '🎉', '\n'),
      async (pattern, text) => {
        const expression = new RegExp(
          `^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`,
          'su',
        );
        expect(compileLike(pattern)(text)).toBe(expression.test(text));
      },
    );
  },
  LONG,
);

test(
  'a sort',
  () =>
    holdsFor(soup([...FIELDS, ',', ',', '-', '+', ' ', 'id'], 8), async (text) => {
      const result = await orProblem(() => parseSort(text));
      if (result instanceof Problem) return expectSendable(result, ['invalid_request']);
      expect([result.length <= 5, rowOf(result, FILE).values.length]).toEqual([
        true,
        result.length,
      ]);
    }),
  LONG,
);

const part = (header, content) =>
  `--b\r\nContent-Disposition: form-data; ${header}\r\n\r\n${content}\r\n`;
const FORM = [
  part('name="tags"', 'a,b'),
  part('name="tags"', '["c"]'),
  part('name="meta"', '{"a":1}'),
  part('name="f"; filename="a%22.txt"', 'text'),
  '--b--\r\n',
].join('');

test(
  'a form, and an inline body in JSON',
  () => {
    const fields = fc.array(
      fc.tuple(
        fc.constantFrom('tags', 'meta', 'name', 'size', 'policy', 'visibility', '__proto__', ''),
        soup(['[', ']', '{', '}', '"a"', ':', ',', '1', 'null'], 6),
      ),
      { maxLength: 4 },
    );
    const oddFields = fields.map((all) =>
      Buffer.from(all.map(([name, value]) => part(`name="${name}"`, value)).join('') + FORM),
    );
    const json =
      '{"files":[{"name":"a","data":"data:text/plain;base64,dGV4%64A==","tags":["a"],"meta":{"a":[1]}}]}';
    const bodies = fc.oneof(
      fc.tuple(
        fc.oneof(damaged([FORM]), oddFields),
        fc.constantFrom(
          'multipart/form-data; boundary=b',
          'multipart/form-data; boundary=b',
          'multipart/form-data',
        ),
      ),
      fc.tuple(damaged([json]), fc.constant('')),
    );
    return holdsFor(bodies, async ([body, type]) => {
      const result = await orProblem(() => readInlineUpload(body, type));
      if (result instanceof Problem)
        return expectSendable(result, ['invalid_request', 'limit_exceeded']);
      for (const { declared, bytes } of result.files)
        expect([
          typeof declared.name,
          bytes instanceof Problem || bytes.length <= body.length,
        ]).toEqual(['string', true]);
    });
  },
  LONG,
);
