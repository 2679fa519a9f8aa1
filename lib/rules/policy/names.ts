import { limits } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';

/** In code points. It makes no copy, since the text may be megabytes that are about to be refused. */
export function lengthOf(text: string): number {
  let length = 0;
  for (let at = 0; at < text.length; length++) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return length;
}

function checkText(
  code: 'invalid_name' | 'invalid_meta',
  param: string,
  noun: string,
  text: string,
  limit: number,
): void {
  const fail = (why: string): never => {
    throw new Problem(code, `The ${noun} ${quote(text)} ${why}.`, { param });
  };
  const control = /\p{Cc}/u.exec(text)?.[0].charCodeAt(0);
  if (control !== undefined) {
    fail(`has a control character, U+${control.toString(16).toUpperCase().padStart(4, '0')}`);
  }
  if (!text.isWellFormed()) fail('is not valid Unicode');
  if (lengthOf(text) > limit) fail(`is longer than the limit of ${limit} characters`);
}

/** In NFC, less the path that some clients put in front. */
export function cleanName(given: string): string {
  const start = Math.max(given.lastIndexOf('/'), given.lastIndexOf('\\')) + 1;
  const name = given.slice(start).normalize('NFC');
  checkText('invalid_name', 'name', 'name', name, limits.nameLength);
  if (['', '.', '..'].includes(name.trim())) {
    throw new Problem('invalid_name', `${quote(given)} is not a file name.`, { param: 'name' });
  }
  return name;
}

/** `/a//b/` and `a\b` are both `a/b`. The root is the empty string. */
export function cleanFolder(given: string): string {
  const steps = given
    .normalize('NFC')
    .split(/[/\\]/)
    .filter((step) => step !== '' && step !== '.');
  if (steps.includes('..')) {
    throw new Problem('invalid_name', `The folder ${quote(given)} has a ".." step.`, {
      param: 'folder',
    });
  }
  const folder = steps.join('/');
  checkText('invalid_name', 'folder', 'folder', folder, limits.folderLength);
  return folder;
}

export function cleanTags(given: string[]): string[] {
  const tags = [...new Set(given.map((tag) => tag.normalize('NFC')))];
  if (tags.length > limits.tags) {
    const detail = `A file has at most ${limits.tags} tags, not ${tags.length}.`;
    throw new Problem('invalid_meta', detail, { param: 'tags' });
  }
  for (const tag of tags) {
    if (tag.trim() === '') throw new Problem('invalid_meta', 'A tag is empty.', { param: 'tags' });
    checkText('invalid_meta', 'tags', 'tag', tag, limits.tagLength);
  }
  return tags;
}
