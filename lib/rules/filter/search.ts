import type { Json } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import type { FileFields } from '../file/record.js';
import { lengthOf } from '../policy/names.js';
import { fold } from './fold.js';

function stringsIn(value: Json): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

/** All that `q` looks at. No word holds a line break, so none can match across two values. */
export const searchText = (file: FileFields): string =>
  [file.name, file.folder, ...file.tags, ...stringsIn(file.meta)]
    .filter(Boolean)
    .map(fold)
    .join('\n');

export function parseWords(q: string): string[] {
  if (lengthOf(q) > limits.searchLength) {
    throw new Problem(
      'invalid_request',
      `q is longer than the limit of ${limits.searchLength} characters.`,
      { param: 'q' },
    );
  }
  return [...new Set(fold(q.toWellFormed()).split(/\s+/).filter(Boolean))];
}
