import type { ExportRequest } from '../../contract/export.js';
import { findFiles } from '../../platform/catalog/files.js';
import type { Table } from '../../platform/catalog/table.js';
import type { LiveFile } from '../../rules/file/record.js';
import { matches, parseQuery } from '../../rules/filter/query.js';
import { rowOf, sortFiles } from '../../rules/filter/sort.js';
import type { Position } from '../listing/position.js';
import { choosePlan, newReader } from '../listing/reader.js';
import { walk } from '../listing/walk.js';

const STRETCH = 1000;

async function selection(
  table: Table,
  space: string,
  request: ExportRequest,
  skip: (id: string) => void,
): Promise<LiveFile[]> {
  const query = parseQuery(request);
  const ids = [...new Set(request.ids)];
  const files: LiveFile[] = [];
  for (let at = 0; at < ids.length; at += STRETCH) {
    const some = ids.slice(at, at + STRETCH);
    const found = await findFiles(table, space, some);
    for (const id of some) {
      const file = found.get(id);
      if (file?.view !== query.view) skip(id);
      else if (matches(query, file)) files.push(file);
    }
  }
  return request.sort ? sortFiles(query.sort, files) : files;
}

/** The files of an export, in order, a stretch in memory at a time. */
export async function* filesFor(
  table: Table,
  space: string,
  request: ExportRequest,
  skip: (id: string) => void,
): AsyncGenerator<LiveFile> {
  if (request.ids) return yield* await selection(table, space, request, skip);
  const reader = newReader(table, space, parseQuery(request), Infinity);
  const plan = await choosePlan(reader);
  for (let from: Position | undefined; ;) {
    const { files } = await walk(reader, plan, { from, backwards: false }, STRETCH);
    yield* files;
    const last = files.at(-1);
    if (!last || !plan.ordered || files.length < STRETCH) return;
    from = { row: rowOf(reader.query.sort, last), past: true };
  }
}
