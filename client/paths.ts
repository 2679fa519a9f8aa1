import { StowageError } from './error.js';

/**
 * Escaping is not enough for a path: a gateway may decode it before routing, and `fetch` resolves `..`.
 * Every real id is of these characters, which mean nothing to either.
 */
export const couldBeId = (id: string): boolean => /^[\w-]+$/.test(id);

/** The path of a file, an upload, a job or an export. Text that cannot be an id is never sent. */
export function pathOf(kind: 'file' | 'upload' | 'job' | 'export', id: string): string {
  if (couldBeId(id)) return `/${kind}s/${id}`;
  throw new StowageError(404, { code: 'not_found', detail: `There is no such ${kind}.` });
}
