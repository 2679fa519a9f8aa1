import type { StoredRequest } from '../../platform/catalog/exports.js';
import { findFiles } from '../../platform/catalog/files.js';
import type { Table } from '../../platform/catalog/table.js';
import { isVisible, queryFor } from '../../rules/access/allow.js';
import { isStored, type LiveFile, type StoredFile } from '../../rules/file/record.js';
import { matches } from '../../rules/filter/query.js';
import { rowOf, sortFiles } from '../../rules/filter/sort.js';
import type { Position } from '../listing/position.js';
import { choosePlan, newReader } from '../listing/reader.js';
import { walk } from '../listing/walk.js';

const STRETCH = 1000;

async function selection(
  table: Table,
  space: string,
  request: StoredRequest,
  skip: (id: string) => void,
): Promise<LiveFile[]> {
  const query = queryFor(request.reader, request);
  const ids = [...new Set(request.ids)];
  const files: LiveFile[] = [];
  for (let at = 0; at < ids.length; at += STRETCH) {
    const some = ids.slice(at, at + STRETCH);
    const found = await findFiles(table, space, some);
    for (const id of some) {
      const file = found.get(id);
      if (file?.view !== query.view || (request.reader && !isVisible(request.reader, file)))
        skip(id);
      else if (matches(query, file)) files.push(file);
    }
  }
  return request.sort ? sortFiles(query.sort, files) : files;
}

/** The files of an export, in order, a stretch in memory at a time. */
export async function* filesFor(
  table: Table,
  space: string,
  request: StoredRequest,
  skip: (id: string) => void,
): AsyncGenerator<LiveFile> {
  if (request.ids) return yield* await selection(table, space, request, skip);
  const reader = newReader(table, space, queryFor(request.reader, request), Infinity);
  const plan = await choosePlan(reader);
  for (let from: Position | undefined; ;) {
    const { files } = await walk(reader, plan, { from, backwards: false }, STRETCH);
    yield* files;
    const last = files.at(-1);
    if (!last || !plan.ordered || files.length < STRETCH) return;
    from = { row: rowOf(reader.query.sort, last), past: true };
  }
}

export async function stillMatching(
  table: Table,
  space: string,
  request: StoredRequest,
  id: string,
): Promise<StoredFile | undefined> {
  const [file] = await selection(table, space, { ...request, ids: [id] }, () => undefined);
  return file && isStored(file) ? file : undefined;
}
