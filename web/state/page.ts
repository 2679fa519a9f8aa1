import { StowageError, type FilePage, type Stowage } from '../../client/index.js';
import { matchOf, queryOf } from './query.js';
import type { View } from './view.js';

/** `of` names its matches. A page stays on screen while the next loads, and must not be taken for that one. */
export type ShownPage = FilePage & { of: string };

export const nameOfMatches = (view: View): string => JSON.stringify(matchOf(view));

export async function loadPage(
  stowage: Stowage,
  view: View,
  signal?: AbortSignal,
): Promise<ShownPage> {
  const place = view.cursor
    ? { cursor: view.cursor }
    : { page: Math.floor(view.offset / view.size) + 1 };
  try {
    const page = await stowage.page({
      ...queryOf(view),
      ...place,
      limit: view.size,
      count: true,
      signal,
    });
    return { ...page, of: nameOfMatches(view) };
  } catch (error) {
    // Asked about the expression alone, the API gives a position in what the user typed.
    if (error instanceof StowageError && error.code === 'invalid_filter')
      await stowage.page({ filter: view.expression, limit: 1, signal });
    throw error instanceof StowageError
      ? new StowageError(error.status, { code: error.code, detail: error.message })
      : error;
  }
}
