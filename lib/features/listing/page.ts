import { limits } from '../../contract/limits.js';
import type { FilePage } from '../../contract/listing.js';
import { count, Problem } from '../../contract/problem.js';
import { findFiles } from '../../platform/catalog/files.js';
import { NAME_KEY_BYTES } from '../../platform/catalog/planning/order.js';
import { newMeter } from '../../platform/catalog/table.js';
import { queryFor, sightOf } from '../../rules/access/allow.js';
import type { Caller } from '../../rules/access/caller.js';
import { digest } from '../../rules/file/ids.js';
import type { LiveFile } from '../../rules/file/record.js';
import type { QueryText } from '../../rules/filter/query.js';
import { rowOf, type Row, type SortValue } from '../../rules/filter/sort.js';
import type { FoundFile } from '../search/search.js';
import type { Needs } from '../services/services.js';
import { cursorsFor } from './cursor.js';
import { countMatches, find, newFinder } from './find.js';
import type { Heading, Position } from './position.js';
import type { Reader } from './reader.js';

export interface PageRequest extends QueryText {
  limit?: number;
  cursor?: string;
  page?: number;
  count?: boolean;
}

interface Cursor extends Heading {
  skip?: number;
  /** A digest of the row's values, where they were too long to carry whole. */
  clipped?: string;
}

const DEFAULT_LIMIT = 25;
const CLIP_BYTES = NAME_KEY_BYTES + 8;

const fingerprint = (row: Row): string => digest(JSON.stringify(row.values), 12);

/** A cursor has to fit in a URL, and a sort value can be 8 KiB long. */
function clip(cursor: Cursor): Cursor {
  const { from } = cursor;
  if (!from || !('row' in from)) return cursor;
  const short = (value: SortValue): SortValue =>
    typeof value === 'string' && Buffer.byteLength(value) > CLIP_BYTES
      ? new TextDecoder().decode(Buffer.from(value).subarray(0, CLIP_BYTES), { stream: true })
      : value;
  const values = from.row.values.map(short);
  if (values.every((value, at) => value === from.row.values[at])) return cursor;
  return {
    ...cursor,
    from: { ...from, row: { ...from.row, values } },
    clipped: fingerprint(from.row),
  };
}

/**
 * Restores the sort values that `clip` shortened, from the file's record. If the file has changed
 * since, the position is widened, so that rows may be shown twice but none is missed.
 */
async function unclip({ table, space, query, meter }: Reader, cursor: Cursor): Promise<Cursor> {
  const { from, clipped } = cursor;
  if (!clipped || !from || !('row' in from)) return cursor;
  const file = (await findFiles(table, space, [from.row.id], meter)).get(from.row.id);
  const whole = file && rowOf(query.sort, file);
  const values = from.row.values.map((value, at) =>
    typeof value === 'string' &&
    Buffer.byteLength(value) > NAME_KEY_BYTES &&
    query.sort[at]?.descending !== cursor.backwards
      ? `${value}\u{10ffff}`
      : value,
  );
  const row = whole && fingerprint(whole) === clipped ? whole : { ...from.row, values };
  return { ...cursor, clipped: undefined, from: { ...from, row } };
}

function rowsToSkip({ page, cursor }: PageRequest, limit: number): number {
  if (page === undefined) return 0;
  if (cursor)
    throw new Problem('invalid_request', 'Send page or cursor, not both.', { param: 'page' });
  if ((page - 1) * limit < limits.rows) return (page - 1) * limit;
  const detail = `page reaches the first ${count(limits.rows)} rows. Past them, follow next or send cursor=last.`;
  throw new Problem('invalid_request', detail, { param: 'page' });
}

export async function listFiles(
  services: Needs<'secrets' | 'storage' | 'indexing'>,
  caller: Caller,
  request: PageRequest,
): Promise<Omit<FilePage, 'items'> & { files: FoundFile[] }> {
  const { space } = caller;
  const query = queryFor(caller, request);
  const limit = request.limit ?? DEFAULT_LIMIT;
  const jump = rowsToSkip(request, limit);
  const reader = newFinder(services, space, query, services.settings.readBudget);
  // Counting has a budget of its own, so that asking for a total never shortens the page.
  const counter = { ...reader, meter: newMeter() };
  const cursors = await cursorsFor<Cursor>(services, caller, [
    space,
    query.view,
    request.filter?.trim() ?? '',
    query.words,
    query.sort.map((by) => [by.field.name, by.descending]),
    ...(query.terms ? [query.terms] : []),
  ]);

  const cursor =
    request.cursor && request.cursor !== 'last'
      ? await unclip(reader, cursors.read(request.cursor))
      : { backwards: request.cursor === 'last', skip: jump };
  const { backwards, from, skip = 0 } = cursor;

  const [stretch, total] = await Promise.all([
    find(reader, cursor, limit + 1, { skip, explained: limit }),
    request.count ? countMatches(counter) : undefined,
  ]);
  const files = stretch.files.slice(0, limit);
  const beyond = (file: LiveFile | undefined): Position | undefined =>
    file && { row: rowOf(query.sort, file), past: true };

  let ahead: Cursor | undefined;
  if (stretch.files.length > limit) ahead = { backwards, from: beyond(files.at(-1)) };
  else if (stretch.stopped)
    ahead = { backwards, from: stretch.stopped.at, skip: stretch.stopped.skip || undefined };
  // An empty page has no first row, so the way back starts where the page did.
  const turn = beyond(files[0]) ?? (from && { ...from, past: !from.past });
  const behind =
    from || (skip > 0 && (turn || !stretch.stopped))
      ? { backwards: !backwards, from: turn }
      : undefined;

  const [onward, back] = [ahead, behind].map((next) => (next ? cursors.write(clip(next)) : null));
  return {
    files: backwards ? files.reverse() : files,
    next: (backwards ? back : onward) ?? null,
    prev: (backwards ? onward : back) ?? null,
    partial: (stretch.stopped && files.length < limit) || stretch.isIncomplete || undefined,
    total,
    // What was read would tell how many hidden files match.
    stats: sightOf(caller)
      ? newMeter()
      : {
          itemsRead: reader.meter.itemsRead + counter.meter.itemsRead,
          readUnits: reader.meter.readUnits + counter.meter.readUnits,
          objectReads: reader.meter.objectReads ?? 0,
        },
  };
}
