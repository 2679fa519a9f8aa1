import { StowageError, type FilePage, type Stowage } from '../../client/index.js';
import { queryOf } from './query.js';
import type { View } from './view.js';

export async function loadPage(
  stowage: Stowage,
  view: View,
  signal?: AbortSignal,
): Promise<FilePage> {
  const place = view.cursor
    ? { cursor: view.cursor }
    : { page: Math.floor(view.offset / view.size) + 1 };
  try {
    return await stowage.page({
      ...queryOf(view),
      ...place,
      limit: view.size,
      count: true,
      signal,
    });
  } catch (error) {
    // Asked about the expression alone, the API gives a position in what the user typed.
    if (error instanceof StowageError && error.code === 'invalid_filter')
      await stowage.page({ filter: view.expression, limit: 1, signal });
    throw error instanceof StowageError
      ? new StowageError(error.status, { code: error.code, detail: error.message })
      : error;
  }
}
