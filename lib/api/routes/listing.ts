import * as z from 'zod/mini';
import { viewSchema } from '../../contract/file.js';
import { facetsSchema, foldersSchema, pageSchema, type FilePage } from '../../contract/listing.js';
import { present } from '../../features/delivery/present.js';
import { listFiles, type PageRequest } from '../../features/listing/page.js';
import { facetsFor, foldersFor } from '../../features/listing/summaries.js';
import type { Needs } from '../../features/services/services.js';
import type { Caller } from '../../rules/access/caller.js';
import { flag, numeric } from '../http/input.js';
import { route } from '../http/route.js';
import { limit, pageSize, text } from './parameters.js';

type Listing = Needs<'links' | 'secrets' | 'storage' | 'indexing'>;

const QUERY = {
  filter: text,
  q: text,
  text,
  sort: text,
  cursor: text,
  view: z.optional(viewSchema),
};
const pageNumber = z.int().check(z.gte(1));

async function pageFor(services: Listing, caller: Caller, request: PageRequest): Promise<FilePage> {
  const { files, ...page } = await listFiles(services, caller, request);
  return {
    items: await Promise.all(
      files.map(async (file) => ({
        ...(await present(services, caller, file)),
        match: file.match,
      })),
    ),
    ...page,
  };
}

const files = route({
  method: 'GET',
  path: '/v1/files',
  summary: 'Filter, search, sort and page through files',
  scope: 'read',
  query: z.strictObject({ ...QUERY, limit, page: numeric(pageNumber), count: flag }),
  response: pageSchema,
  handle: ({ caller, query }, services: Listing) => pageFor(services, caller, query),
});

/** API Gateway takes 10,240 bytes of URL and headers, which a long filter passes once it is escaped. */
const filesByPost = route({
  method: 'POST',
  path: '/v1/files/query',
  summary: 'The same as GET /v1/files, for a query too long for a URL',
  scope: 'read',
  body: z.strictObject({
    ...QUERY,
    limit: z.optional(pageSize),
    page: z.optional(pageNumber),
    count: z.optional(z.boolean()),
  }),
  response: pageSchema,
  handle: ({ caller, body }, services: Listing) => pageFor(services, caller, body),
});

const folders = route({
  method: 'GET',
  path: '/v1/folders',
  summary: 'List the folders inside a folder',
  scope: 'read',
  query: z.strictObject({ parent: text, limit, cursor: text }),
  response: foldersSchema,
  handle: ({ caller, query }, services: Needs<'secrets'>) => foldersFor(services, caller, query),
});

const facets = route({
  method: 'GET',
  path: '/v1/facets',
  summary: 'Count the ready files, in all and by type and tag',
  scope: 'read',
  response: facetsSchema,
  handle: ({ caller }, services: Needs) => facetsFor(services, caller),
});

export const listingRoutes = [files, filesByPost, folders, facets];
