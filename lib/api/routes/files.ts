import * as z from 'zod/mini';
import {
  batchResultSchema,
  batchSchema,
  fileSchema,
  historySchema,
  patchSchema,
  type StowageFile,
} from '../../contract/file.js';
import { fileNotFound } from '../../contract/problem.js';
import { getFile } from '../../features/access/find.js';
import { applyBatch } from '../../features/changes/batch.js';
import { shownSidesOf, type Changed, type ChangeRequest } from '../../features/changes/change.js';
import { editFile } from '../../features/changes/edit.js';
import type { Changing } from '../../features/changes/follow-up.js';
import { purgeFile, restoreFile, trashFile } from '../../features/changes/removal.js';
import { present, presentIfShown } from '../../features/delivery/present.js';
import { historyOf } from '../../features/listing/history.js';
import type { Needs } from '../../features/services/services.js';
import { eager, poll } from '../../platform/aws/waiting.js';
import { mayRead } from '../../rules/access/allow.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import { etagOf, type LiveFile } from '../../rules/file/record.js';
import { isPending } from '../../rules/lifecycle/phase.js';
import { flag } from '../http/input.js';
import { Reply, route, type Request } from '../http/route.js';
import { limit, text, wait } from './parameters.js';

type Editing = Changing & Needs<'links'>;

const changeOf = ({ caller, params, headers }: Request): ChangeRequest => ({
  space: caller.space,
  id: params.id,
  actor: caller,
  ifMatch: headers['if-match'],
});

const withEtag = (file: StowageFile): Reply<StowageFile> => new Reply(file, { etag: etagOf(file) });

/** The file after the caller's change, where the caller may be shown it. */
async function presentChanged(
  services: Needs<'links'>,
  caller: Caller,
  changed: Changed,
): Promise<StowageFile | undefined> {
  const sides = shownSidesOf(changed);
  return sides && presentIfShown(services, caller, sides.after, { changedFrom: sides.before });
}

/** For a route whose answer is the changed file. */
async function answerWithChange(
  services: Editing,
  request: Request,
  apply: (asked: ChangeRequest) => Promise<Changed>,
): Promise<Reply<StowageFile>> {
  const changed = await apply({ ...changeOf(request), needsRead: true });
  const file = await presentChanged(services, request.caller, changed);
  if (!file) throw fileNotFound(request.params.id);
  return withEtag(file);
}

const readFile = route({
  method: 'GET',
  path: '/v1/files/{id}',
  summary: 'Get a file, waiting while it is pending',
  scope: 'token',
  query: z.strictObject({ wait }),
  response: fileSchema,
  async handle(request, services: Needs<'links'>) {
    const { caller, params, query } = request;
    async function read(): Promise<LiveFile> {
      const file = await getFile(services, caller, params.id);
      if (!mayRead(caller, file)) requireScope(caller, 'read');
      return file;
    }
    const file = await poll(
      query.wait ?? 0,
      read,
      (found) => !isPending(found),
      (_, waited) => eager(waited),
    );
    return withEtag(await present(services, caller, file));
  },
});

const patchFile = route({
  method: 'PATCH',
  path: '/v1/files/{id}',
  summary: 'Edit a file with a JSON merge patch',
  scope: 'write',
  headers: ['If-Match'],
  body: patchSchema,
  response: fileSchema,
  handle: (request, services: Editing) =>
    answerWithChange(services, request, (asked) => editFile(services, asked, () => request.body)),
});

const deleteFile = route({
  method: 'DELETE',
  path: '/v1/files/{id}',
  summary: 'Move a file to the trash, or purge it',
  scope: 'delete',
  headers: ['If-Match'],
  query: z.strictObject({ purge: flag }),
  status: 204,
  async handle(request, services: Changing) {
    await (request.query.purge ? purgeFile : trashFile)(services, changeOf(request));
    return undefined;
  },
});

const restore = route({
  method: 'POST',
  path: '/v1/files/{id}/restore',
  summary: 'Bring a file back from the trash',
  scope: 'write',
  headers: ['If-Match'],
  response: fileSchema,
  handle: (request, services: Editing) =>
    answerWithChange(services, request, (asked) => restoreFile(services, asked)),
});

const batch = route({
  method: 'POST',
  path: '/v1/files/batch',
  summary: 'Apply one action to up to 100 files',
  scope: 'token',
  body: batchSchema,
  response: batchResultSchema,
  async handle({ caller, body }, services: Editing) {
    const results = (await applyBatch(services, caller, body)).map(
      async ({ id, changed, error }) => ({
        id,
        ok: !error,
        file: changed && (await presentChanged(services, caller, changed)),
        error,
      }),
    );
    return { results: await Promise.all(results) };
  },
});

const history = route({
  method: 'GET',
  path: '/v1/files/{id}/history',
  summary: "List a file's changes, newest first",
  scope: 'read',
  query: z.strictObject({ limit, cursor: text }),
  response: historySchema,
  handle: ({ caller, params, query }, services: Needs<'secrets'>) =>
    historyOf(services, caller, params.id, query),
});

export const fileRoutes = [readFile, patchFile, deleteFile, restore, batch, history];
