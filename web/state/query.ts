import { filter, type FileQuery } from '../../client/index.js';
import type { View } from './view.js';
import { columnFor, type Column } from './columns.js';

export const TEXT_MODES = {
  contains: 'contains',
  startsWith: 'starts with',
  endsWith: 'ends with',
  ieq: 'is',
  not: 'lacks',
};
export const META_MODES = { ...TEXT_MODES, min: 'at least', max: 'at most' };

/** A text filter is `mode:text`, a range `from..to`, and a choice its value. */
export function splitFilter(value: string, separator: ':' | '..'): [string, string] {
  const at = value.indexOf(separator);
  return at < 0 ? ['', value] : [value.slice(0, at), value.slice(at + separator.length)];
}

export const AMOUNT = /^\s*\d+(\.\d+)?\s*(([kmgt]i?)?b)?\s*$/i;

const quoted = (text: string): string => filter`${text}`.text;

function textTest({ id, kind }: Column, value: string): string[] {
  const [mode, text] = splitFilter(value, ':');
  const bare = kind === 'meta' && /^(-?\d+(\.\d+)?|true|false)$/.test(text) ? text : undefined;
  if (!text) return [];
  if (mode === 'min' || mode === 'max')
    return [`${id} ${mode === 'min' ? '>=' : '<='} ${bare ?? quoted(text)}`];
  const test = `${id} ${Object.hasOwn(TEXT_MODES, mode) && mode !== 'not' ? mode : 'contains'} ${quoted(text)}`;
  // Typing 4 should find the number as well as the text.
  return [`${mode === 'not' ? 'not ' : ''}(${bare ? `${test} or ${id} = ${bare}` : test})`];
}

function rangeTests({ id, kind }: Column, value: string): string[] {
  // A day runs from midnight to midnight where the user is, as the dates on screen do.
  const bound = (text: string, time: string): string | undefined => {
    if (kind !== 'date') return AMOUNT.test(text) ? text.trim() : undefined;
    return /^\d{4}-\d\d-\d\d$/.test(text) && Date.parse(text)
      ? quoted(new Date(`${text}T${time}`).toISOString())
      : undefined;
  };
  const [from, to] = splitFilter(value, '..');
  const [low, high] = [bound(from, '00:00'), bound(to, '23:59:59.999')];
  return [low && `${id} >= ${low}`, high && `${id} <= ${high}`].filter(
    (test) => test !== undefined,
  );
}

function testsFor(column: Column, value: string): string[] {
  if (column.kind === 'text' || column.kind === 'meta') return textTest(column, value);
  if (column.kind !== 'choice') return rangeTests(column, value);
  return [
    `${column.id} ${column.id === 'type' && value.endsWith('/') ? 'startsWith' : '='} ${quoted(value)}`,
  ];
}

export const isNarrowed = (view: View): boolean =>
  Boolean(view.q || view.expression) || view.filters.size > 0;

/** Pending files have no text yet. */
export const searchesInside = ({ inside, place }: View): boolean => inside && place !== 'pending';

export const sortOf = (view: View): string =>
  view.sort || (searchesInside(view) && view.q.trim() ? 'relevance' : '-createdAt');

type Match = Pick<FileQuery, 'q' | 'text' | 'view'> & { filter?: string };

/** Which files the view stands for. A folder shows its own files, but a search in it looks below too. */
export function matchOf(view: View, withSubfolders = isNarrowed(view)): Match {
  const tests = [...view.filters].flatMap(([id, value]) =>
    value ? testsFor(columnFor(id), value) : [],
  );
  if (view.folder !== undefined)
    tests.push(`folder ${withSubfolders ? 'under' : '='} ${quoted(view.folder)}`);
  if (view.expression.trim())
    tests.push(tests.length > 0 ? `(${view.expression})` : view.expression);
  return {
    filter: tests.join(' and ') || undefined,
    [searchesInside(view) ? 'text' : 'q']: view.q || undefined,
    view: view.place === 'spaces' ? 'ready' : view.place,
  };
}

export const queryOf = (view: View, withSubfolders?: boolean): Match & Pick<FileQuery, 'sort'> => ({
  ...matchOf(view, withSubfolders),
  sort: view.sort || undefined,
});
