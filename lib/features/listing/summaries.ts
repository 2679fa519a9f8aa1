import type { Facets, FolderPage } from '../../contract/listing.js';
import { readFacets } from '../../platform/catalog/facets.js';
import { childrenIn, readFolders } from '../../platform/catalog/folders.js';
import { newMeter } from '../../platform/catalog/table.js';
import {
  addCounts,
  countsOf,
  valuesOf,
  type Counted,
  type Counts,
} from '../../platform/catalog/tally.js';
import { queryFor, sightOf } from '../../rules/access/allow.js';
import type { Caller } from '../../rules/access/caller.js';
import { compareText } from '../../rules/filter/fold.js';
import { literal } from '../../rules/filter/tree.js';
import { cleanFolder } from '../../rules/policy/names.js';
import type { Needs } from '../services/services.js';
import { cursorsFor } from './cursor.js';
import { choosePlan, matchingFiles, newReader, overBudget } from './reader.js';
import { createScanner } from './scanner.js';

/** The counters cover hidden files too, so for a token with a rule the same counts are made from its files. */
async function countVisible(
  { table, settings }: Needs,
  caller: Caller,
  filter?: string,
): Promise<{ counts: Counts; partial?: true }> {
  const reader = newReader(table, caller.space, queryFor(caller, { filter }), settings.readBudget);
  const plan = await choosePlan(reader);
  const scanner = createScanner(reader, plan, true);
  const counts: Counts = new Map();
  for (;;) {
    const { entries, last } = await scanner.next(500, Infinity);
    for (const file of (await matchingFiles(reader, plan.path, entries)).values())
      addCounts(counts, countsOf(file));
    if (!last) return { counts };
    if (overBudget(reader)) return { counts, partial: true };
  }
}

export async function facetsFor(services: Needs, caller: Caller): Promise<Facets> {
  if (!sightOf(caller)) return readFacets(services.table, caller.space);
  const { counts, partial } = await countVisible(services, caller);
  const facet = (by: Counted): Facets['tags'] =>
    valuesOf(counts, by).sort((a, b) => b.count - a.count || compareText(a.value, b.value));
  return {
    files: counts.get('ready') ?? 0,
    bytes: counts.get('readyBytes') ?? 0,
    types: facet('type'),
    tags: facet('tag'),
    partial,
    stats: newMeter(),
  };
}

export async function foldersFor(
  services: Needs<'secrets'>,
  caller: Caller,
  query: { parent?: string; limit?: number; cursor?: string },
): Promise<FolderPage> {
  const parent = cleanFolder(query.parent ?? '');
  const cursors = await cursorsFor<string | undefined>(services, caller, [
    'folders',
    caller.space,
    parent,
  ]);
  const request = {
    parent,
    after: query.cursor && cursors.read(query.cursor),
    limit: query.limit ?? 100,
  };
  const visible = sightOf(caller)
    ? await countVisible(services, caller, `folder under ${literal(parent)}`)
    : undefined;
  const { items, more } = visible
    ? childrenIn(visible.counts, request)
    : await readFolders(services.table, caller.space, request);
  return {
    items,
    next: more ? cursors.write(items.at(-1)?.name) : null,
    partial: visible?.partial,
  };
}
