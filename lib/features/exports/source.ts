import type { StoredRequest } from '../../platform/catalog/exports.js';
import { findFiles } from '../../platform/catalog/files.js';
import type { Table } from '../../platform/catalog/table.js';
import { isInRule, isVisible, queryFor } from '../../rules/access/allow.js';
import type { LiveFile, StoredFile } from '../../rules/file/record.js';
import { matches } from '../../rules/filter/query.js';
import { rowOf, sortFiles } from '../../rules/filter/sort.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import { findWhole, newFinder, type Finder } from '../listing/find.js';
import type { Heading, Position } from '../listing/position.js';
import { choosePlan } from '../listing/reader.js';
import { walk } from '../listing/walk.js';
import type { Searching } from '../search/snapshot.js';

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

/** Whether a ZIP may hold a file's bytes. In the trash, those are only for a token that could restore the file. */
export const mayArchive = ({ reader }: StoredRequest, file: LiveFile): file is StoredFile =>
  isIn(file, 'ready') || (isIn(file, 'trashed') && (!reader || isInRule(reader, 'write', file)));

/** The files of an export, in order, a stretch in memory at a time. */
export async function* filesFor(
  services: Searching,
  space: string,
  request: StoredRequest,
  skip: (id: string) => void,
): AsyncGenerator<LiveFile> {
  if (request.ids) return yield* await selection(services.table, space, request, skip);
  const query = queryFor(request.reader, request);
  const newOne = (): Finder => newFinder(services, space, query, Infinity);
  const reader = newOne();
  const plan = await choosePlan(reader);
  // An export reads to the end, which is cheaper along a path of the table than by key.
  const stretchFrom = async (heading: Heading): Promise<LiveFile[]> =>
    plan.ordered && !query.terms
      ? (await walk(reader, plan, heading, STRETCH)).files
      : findWhole(newOne, heading, STRETCH);
  for (let from: Position | undefined; ;) {
    const files = await stretchFrom({ from, backwards: false });
    yield* files;
    const last = files.at(-1);
    if (!last || files.length < STRETCH) return;
    from = { row: rowOf(query.sort, last), past: true };
  }
}

export async function stillMatching(
  table: Table,
  space: string,
  request: StoredRequest,
  id: string,
): Promise<StoredFile | undefined> {
  const [file] = await selection(table, space, { ...request, ids: [id] }, () => undefined);
  return file && mayArchive(request, file) ? file : undefined;
}
