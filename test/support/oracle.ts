import fc from 'fast-check';

// What the contract says a query means, written without any of the product's code.

const fold = (text) =>
  text
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]/g, '')
    .toLowerCase()
    .normalize('NFC');
const byCodePoint = (a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b));

const LONG = '語'.repeat(240);
const WORDS = [
  'a',
  'A',
  'ab',
  'Cádiz',
  'cadiz',
  'ñu',
  '日本',
  '😀',
  '\uff5a',
  '\ue000x',
  "it's",
  '"q"',
  '50%_*',
  'ß',
  'İ',
  'ﬁn',
  'a b',
];
const PROSE = [
  'Cádiz',
  'CADIZ',
  'cadena',
  'año',
  'ano',
  'ab',
  '日本',
  '本語',
  'ｶﾞｽ',
  'ガス',
  '서울',
  'ΟΔΟΣ',
  'ﬁn',
  'NOT',
];
const FOLDERS = ['', 'a', 'a/b', 'Ünï', `${LONG}/${LONG}`];
const TAGS = ['common', 'usual', 'Usual', 'é', "o'k", '😀'];
const TYPES = ['text/plain', 'text/csv', 'application/json'];

const word = fc.constantFrom(...WORDS);
const scalar = fc.oneof(word, fc.integer({ min: -2, max: 4 }), fc.constantFrom(0.5, true, false));
const likely = (common, rare) =>
  fc.oneof({ arbitrary: fc.constant(common), weight: 1 }, { arbitrary: rare, weight: 1 });

export const anyFile = fc.record({
  name: fc
    .tuple(
      fc.constantFrom('', '', '', LONG),
      word,
      word,
      fc.constantFrom('.txt', '.txt', '.csv', '.json'),
    )
    .map((parts) => parts.join('')),
  folder: likely('a', fc.constantFrom(...FOLDERS)),
  tags: fc
    .tuple(fc.boolean(), fc.subarray(TAGS.slice(1), { maxLength: 2 }))
    .map(([common, rest]) => (common ? ['common', ...rest] : rest)),
  content: fc.oneof(
    fc.integer({ min: 1, max: 30 }).map((size) => '1'.repeat(size)),
    fc
      .array(fc.tuple(fc.constantFrom(...PROSE), fc.constantFrom(' ', ' ', ', ', '\n', '')), {
        minLength: 1,
        maxLength: 9,
      })
      .map((pieces) => pieces.flat().join('')),
  ),
  meta: fc.record(
    {
      mixed: fc.oneof(scalar, fc.constant(null), fc.array(scalar, { maxLength: 3 })),
      place: fc.record({ city: word }),
      people: fc.array(fc.record({ name: word }), { minLength: 1, maxLength: 2 }),
      long: word.map((end) => LONG + LONG + end),
    },
    { requiredKeys: [] },
  ),
});

function valuesAt(value, [step, ...rest]) {
  if (Array.isArray(value))
    return value.flatMap((item) => valuesAt(item, step ? [step, ...rest] : []));
  if (value === undefined || value === null) return [];
  return step ? valuesAt(typeof value === 'object' ? value[step] : undefined, rest) : [value];
}

const literal = (value) =>
  typeof value === 'string' ? `'${value.replaceAll("'", "''")}'` : String(value);
const order = (a, b) =>
  typeof a !== typeof b ? NaN : typeof a === 'string' ? byCodePoint(fold(a), fold(b)) : a - b;
const wildcards = (pattern) =>
  new RegExp(
    `^${Array.from(pattern, (c) => (c === '*' ? '.*' : c === '?' ? '.' : `\\u{${c.codePointAt(0).toString(16)}}`)).join('')}$`,
    'su',
  );

const some = (field, text, holds) => ({
  text: `${field} ${text}`,
  holds: (file) => valuesAt(file, field.split('.')).some(holds),
});
const negate = (text, { holds }) => ({ text, holds: (file) => !holds(file) });

const ORDERED = {
  '=': null,
  '<': (n) => n < 0,
  '<=': (n) => n <= 0,
  '>': (n) => n > 0,
  '>=': (n) => n >= 0,
};
const TEXTUAL = {
  contains: (a, b) => a.includes(b),
  startsWith: (a, b) => a.startsWith(b),
  ENDSWITH: (a, b) => a.endsWith(b),
  ieq: (a, b) => a === b,
  like: (a, b) => wildcards(b).test(a),
};

function comparisons(field, value) {
  const equals = (v) => some(field, `= ${literal(v)}`, (x) => x === v);
  const among = (vs) => some(field, `in (${vs.map(literal)})`, (x) => vs.includes(x));
  const values = fc.array(value, { minLength: 1, maxLength: 3 });
  return fc.oneof(
    fc
      .tuple(fc.constantFrom(...Object.keys(ORDERED)), value)
      .map(([op, v]) =>
        op === '='
          ? equals(v)
          : some(field, `${op} ${literal(v)}`, (x) => ORDERED[op](order(x, v))),
      ),
    value.map(equals),
    value.map((v) => negate(`${field} != ${literal(v)}`, equals(v))),
    fc
      .tuple(value, value)
      .map(([a, b]) =>
        some(
          field,
          `between ${literal(a)} and ${literal(b)}`,
          (x) => order(x, a) >= 0 && order(x, b) <= 0,
        ),
      ),
    values.map(among),
    values.map((vs) => negate(`${field} not in (${vs.map(literal)})`, among(vs))),
  );
}

const textTests = (field, text) =>
  fc
    .tuple(fc.constantFrom(...Object.keys(TEXTUAL)), text)
    .map(([op, v]) =>
      some(
        field,
        `${op} ${literal(v)}`,
        (x) => typeof x === 'string' && TEXTUAL[op](fold(x), fold(v)),
      ),
    );

/** Filters over the given files, each as its text and as a predicate. */
export function anyFilter(files) {
  const own = (field) => fc.constantFrom(...files.map((file) => file[field]));
  const fragment = fc.oneof(
    word,
    word.map((w) => `${w}*`),
    word.map((w) => `?*${w}*`),
    word.map((w) => LONG + w),
    fc.constant(''),
  );
  const present = (field) => some(field, 'is not null', () => true);
  const test = fc.oneof(
    comparisons('name', fc.oneof(own('name'), word)),
    comparisons('size', fc.oneof(fc.integer({ min: -1, max: 31 }), fc.constant(7.5))),
    comparisons('createdAt', own('createdAt')),
    comparisons('updatedAt', own('updatedAt')),
    comparisons('id', own('id')),
    comparisons('folder', likely('a', fc.constantFrom(...FOLDERS))),
    fc
      .constantFrom(...FOLDERS, 'a/bc', 'A', LONG)
      .map((top) =>
        some('folder', `under ${literal(top)}`, (folder) =>
          `${folder}/`.startsWith(top && `${top}/`),
        ),
      ),
    comparisons('type', fc.constantFrom(...TYPES)),
    comparisons('tags', fc.constantFrom(...TAGS)),
    comparisons('meta.mixed', scalar),
    comparisons('meta.people.name', word),
    likely('common', fc.constantFrom(...TAGS)).map((tag) =>
      some('tags', `has ${literal(tag)}`, (x) => x === tag),
    ),
    scalar.map((v) => ({
      text: `meta.mixed has ${literal(v)}`,
      holds: ({ meta }) => Array.isArray(meta.mixed) && meta.mixed.includes(v),
    })),
    ...['name', 'name', 'folder', 'tags', 'meta.mixed', 'meta.place.city'].map((field) =>
      textTests(field, fragment),
    ),
    textTests('type', fc.constantFrom('text/', 'TEXT/c', 'text/*', 'text/csv', 'json')),
    fc
      .constantFrom('meta.mixed', 'meta.place', 'tags', 'image.width')
      .chain((field) =>
        fc.constantFrom(present(field), negate(`${field} is null`, present(field))),
      ),
  );
  const joined = (op, all) => (parts) => ({
    text: parts.map(({ text }) => `(${text})`).join(` ${op} `),
    holds: (file) => parts[all ? 'every' : 'some'](({ holds }) => holds(file)),
  });
  const grow = (inner) => {
    const parts = fc.array(inner, { minLength: 2, maxLength: 2 });
    return fc.oneof(
      test,
      test,
      parts.map(joined('AND', true)),
      parts.map(joined('or', false)),
      inner.map((part) => negate(`not (${part.text})`, part)),
    );
  };
  return fc.oneof(
    { arbitrary: fc.constant({ text: '', holds: () => true }), weight: 1 },
    { arbitrary: grow(grow(test)).filter(({ text }) => text.length < 4000), weight: 6 },
  );
}

const sortTerm = (...fields) =>
  fc.tuple(fc.constantFrom('', '-'), fc.constantFrom(...fields)).map((parts) => parts.join(''));
export const anyIndexedSort = sortTerm('createdAt', 'name', 'size', 'updatedAt');
const anyTerm = fc.oneof(
  anyIndexedSort,
  sortTerm('id', 'folder', 'type', 'tags', 'meta.mixed', 'meta.long', 'meta.place.city'),
);
export const anySort = fc.oneof(
  anyIndexedSort,
  fc.array(anyTerm, { minLength: 1, maxLength: 3 }).map(String),
);
export const anySearch = fc.oneof(
  { arbitrary: fc.constant(''), weight: 3 },
  {
    arbitrary: fc.array(word, { minLength: 1, maxLength: 2 }).map((words) => words.join(' ')),
    weight: 1,
  },
);

const term = fc
  .tuple(
    fc.array(fc.constantFrom(...PROSE, '本', 'cad', 'οδοσ', 'txt'), {
      minLength: 1,
      maxLength: 2,
      size: 'xsmall',
    }),
    fc.constantFrom('', '', '*'),
  )
  .map(([words, star]) => ({ words: words.join(' '), star }));
export const anyText = fc.array(term, { minLength: 1, maxLength: 2, size: 'xsmall' });
export const written = (terms = []) =>
  terms.map(({ words, star }) => (words.includes(' ') ? `"${words}"` : words) + star).join(' ');

const wordsOf = (text) =>
  fold(text)
    .replaceAll('ς', 'σ')
    .replace(/[\u3040-\u9fff\uac00-\ud7af]/g, ' $& ')
    .split(/[^\p{L}\p{N}]+/u)
    .filter(Boolean);

export const hasTerm = (text, { words, star }) =>
  ` ${wordsOf(text).join(' ')} `.includes(` ${wordsOf(words).join(' ')}${star ? '' : ' '}`);

/** For contents of under 200 words. */
function relevanceOf({ name, content }, terms) {
  function ofWord(word, isPrefix) {
    const fits = (other) => (isPrefix ? other.startsWith(word) : other === word);
    const all = wordsOf(content);
    const times = Math.max(
      1,
      ...all.filter(fits).map((one) => all.filter((x) => x === one).length),
    );
    return wordsOf(name).some(fits) ? 3 : Math.min(times - 1, 2);
  }
  return Math.min(
    ...terms.flatMap(({ words, star }) =>
      wordsOf(words).map((word, at, all) => ofWord(word, star && at === all.length - 1)),
    ),
  );
}

const stringsIn = (value) =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn);

export function expectedIds(files, { filter, q, sort, text }) {
  const rank = (value) => ['undefined', 'boolean', 'number', 'string'].indexOf(typeof value);
  const terms = (sort === 'relevance' ? '-relevance' : sort)
    .split(',')
    .map((term) => [term.replace('-', '').split('.'), term.startsWith('-') ? -1 : 1]);
  function compare(a, b) {
    for (const [path, sign] of terms) {
      const [[x], [y]] = [valuesAt(a, path), valuesAt(b, path)];
      const difference = rank(x) - rank(y) || (x === undefined ? 0 : order(x, y));
      if (difference) return difference * sign;
    }
    return byCodePoint(a.id, b.id) * terms[0][1];
  }
  const found = ({ name, folder, tags, meta }) =>
    q
      .split(' ')
      .every((term) =>
        stringsIn([name, folder, tags, meta]).some((text) => fold(text).includes(fold(term))),
      );
  return files
    .filter((file) => filter.holds(file) && found(file))
    .filter(({ name, content }) =>
      (text ?? []).every((one) => hasTerm(name, one) || hasTerm(content, one)),
    )
    .map((file) => ({ ...file, relevance: text && relevanceOf(file, text) }))
    .sort(compare)
    .map(({ id }) => id);
}
