import { cleanText, decodeStart } from '../../content/kind/text.js';
import { limits } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';
import { read } from '../../platform/storage/bucket.js';
import { derivedKey, originalKey } from '../../platform/storage/keys.js';
import { TEXT_OBJECT } from '../../rules/file/facts.js';
import type { StoredFile } from '../../rules/file/record.js';
import type { Needs } from '../services/services.js';

/** A file's extracted text, with a form feed between its pages. It throws where the object is missing. */
export async function readText({ storage }: Needs<'storage'>, file: StoredFile): Promise<string> {
  const { extracted, objectName, size } = file;
  if (!extracted) throw noText(file);
  const bytes = await (extracted.isOriginal
    ? read(storage.files, originalKey(file, objectName), [0, Math.min(size, limits.textBytes) - 1])
    : read(storage.files, derivedKey(file, objectName, TEXT_OBJECT)));
  return cleanText(decodeStart(bytes));
}

export function noText(file: StoredFile): Problem {
  const why = file.document?.encrypted ? 'it needs a password' : 'none was found in it';
  return new Problem('no_text', `There is no text of ${quote(file.name)} (${file.type}): ${why}.`);
}

/** A PDF's page, a slide or a sheet. */
export function pageOfText(file: StoredFile, text: string, page: number): string {
  const pages = text.split('\f');
  // Blank pages at the end leave no trace in the text.
  const count = Math.max(
    pages.length,
    file.type === 'application/pdf' ? (file.document?.pages ?? 0) : 0,
  );
  if (page <= count) return pages[page - 1] ?? '';
  const detail = `page is ${page}, but the last in the text of ${quote(file.name)} is ${count}.`;
  throw new Problem('invalid_request', detail, { param: 'page' });
}
