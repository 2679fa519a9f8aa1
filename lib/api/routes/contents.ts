import { copySchema, fileSchema, reviewSchema, revisionsSchema } from '../../contract/file.js';
import { linkSchema } from '../../contract/link.js';
import { getFile } from '../../features/access/find.js';
import { present } from '../../features/delivery/present.js';
import type { Needs } from '../../features/services/services.js';
import { copyFile, restoreRevision } from '../../features/uploads/copies.js';
import { review, reviewLink } from '../../features/uploads/review.js';
import { iso, isStored } from '../../rules/file/record.js';
import { revisionsOf } from '../../rules/file/revisions.js';
import { route } from '../http/route.js';
import { idempotency } from './parameters.js';

type Settling = Needs<'storage' | 'links' | 'notices' | 'arrivals'>;

const copy = route({
  method: 'POST',
  path: '/v1/files/{id}/copy',
  summary: 'Copy a file',
  scope: 'upload',
  headers: ['Idempotency-Key'],
  body: copySchema,
  response: fileSchema,
  async handle(request, services: Settling) {
    const { caller, params, body } = request;
    const once = idempotency(request, () => JSON.stringify(['copy', params.id, body]));
    return present(services, caller, await copyFile(services, caller, params.id, body, once));
  },
});

const listRevisions = route({
  method: 'GET',
  path: '/v1/files/{id}/revisions',
  summary: "List a file's contents, the current one first",
  scope: 'read',
  response: revisionsSchema,
  async handle({ caller, params }, services: Needs) {
    const file = await getFile(services, caller, params.id);
    const kept = isStored(file) ? revisionsOf(file) : [];
    return {
      items: kept.map(({ revision, name, size, type, sha256, at }) => ({
        revision,
        name,
        size,
        type,
        sha256,
        createdAt: iso(at),
      })),
    };
  },
});

const restore = route({
  method: 'POST',
  path: '/v1/files/{id}/revisions/{revision}/restore',
  summary: 'Make an earlier content the current one',
  scope: 'write',
  headers: ['Idempotency-Key', 'If-Match'],
  response: fileSchema,
  async handle(request, services: Settling) {
    const { caller, params } = request;
    const once = idempotency(request, () =>
      JSON.stringify(['restore', params.id, params.revision]),
    );
    return present(
      services,
      caller,
      await restoreRevision(services, caller, params.id, params.revision, {
        idempotency: once,
        ifMatch: request.headers['if-match'],
      }),
    );
  },
});

const readReview = route({
  method: 'GET',
  path: '/v1/files/{id}/review',
  summary: 'Get a link to a file that waits for its review',
  scope: 'admin',
  response: linkSchema,
  handle: ({ caller, params }, services: Settling) => reviewLink(services, caller, params.id),
});

const giveReview = route({
  method: 'POST',
  path: '/v1/files/{id}/review',
  summary: 'Accept or refuse a file that waits for its review',
  scope: 'admin',
  body: reviewSchema,
  response: fileSchema,
  handle: async ({ caller, params, body }, services: Settling) =>
    present(services, caller, await review(services, caller, params.id, body), 'review'),
});

export const contentRoutes = [copy, listRevisions, restore, readReview, giveReview];
