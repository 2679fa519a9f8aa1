import * as z from 'zod/mini';
import { readFacets, readFolders } from '../catalog/facets.js';
import { viewSchema } from '../contract/file.js';
import { facetsSchema, foldersSchema, pageSchema } from '../contract/listing.js';
import { present } from '../delivery/present.js';
import { flag, numeric } from '../http/input.js';
import { route } from '../http/route.js';
import { readCursor, writeCursor } from '../listing/cursor.js';
import { listFiles } from '../listing/page.js';
import { cleanFolder } from '../policy/names.js';
import type { Needs } from '../services.js';
import { limit, text } from './parameters.js';

const files = route({
  method: 'GET',
  path: '/v1/files',
  summary: 'Filter, search, sort and page through files',
  scope: 'read',
  query: z.strictObject({
    filter: text,
    q: text,
    sort: text,
    limit,
    cursor: text,
    page: numeric(z.int().check(z.gte(1))),
    count: flag,
    view: z.optional(viewSchema),
  }),
  response: pageSchema,
  async handle({ caller, query }, services: Needs<'links' | 'secrets'>) {
    const { files, ...page } = await listFiles(services, caller.space, query);
    return {
      items: await Promise.all(files.map((file) => present(services, caller, file))),
      ...page,
    };
  },
});

const folders = route({
  method: 'GET',
  path: '/v1/folders',
  summary: 'List the folders inside a folder',
  scope: 'read',
  query: z.strictObject({ parent: text, limit, cursor: text }),
  response: foldersSchema,
  async handle({ caller, query }, { table, secrets }: Needs<'secrets'>) {
    const parent = cleanFolder(query.parent ?? '');
    const [secret, scope] = [await secrets.get('link-secret'), ['folders', caller.space, parent]];
    const after =
      query.cursor === undefined ? undefined : readCursor<string>(secret, scope, query.cursor);
    const { items, more } = await readFolders(table, caller.space, {
      parent,
      after,
      limit: query.limit ?? 100,
    });
    return { items, next: more ? writeCursor(secret, scope, items.at(-1)?.name) : null };
  },
});

const facets = route({
  method: 'GET',
  path: '/v1/facets',
  summary: 'Count the ready files, in all and by type and tag',
  scope: 'read',
  response: facetsSchema,
  handle: ({ caller }, { table }: Needs) => readFacets(table, caller.space),
});

export const listingRoutes = [files, folders, facets];
