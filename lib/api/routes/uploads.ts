import * as z from 'zod/mini';
import { fileSchema } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import { policiesSchema } from '../../contract/policy.js';
import { checkBatchSize, fileNotFound, Problem } from '../../contract/problem.js';
import {
  inlineRequestSchema,
  outcomesSchema,
  signedPartsSchema,
  storedPartsSchema,
  targetSchema,
  uploadRequestSchema,
  uploadsSchema,
  type Outcomes,
} from '../../contract/upload.js';
import { getUpload } from '../../features/access/find.js';
import { change } from '../../features/changes/change.js';
import type { Changing } from '../../features/changes/follow-up.js';
import { present } from '../../features/delivery/present.js';
import type { Needs } from '../../features/services/services.js';
import { targetFor } from '../../features/upload-modes/modes.js';
import { completeParts, signParts, storedParts } from '../../features/upload-modes/parts.js';
import { uploadInline } from '../../features/uploads/inline.js';
import { notOwner, requireSender } from '../../features/uploads/sender.js';
import { startUploads } from '../../features/uploads/start.js';
import { awaitVerdicts } from '../../features/uploads/verdicts.js';
import type { Caller } from '../../rules/access/caller.js';
import type { LiveFile, PendingFile } from '../../rules/file/record.js';
import { authorize } from '../../rules/lifecycle/authorize.js';
import { isIn, isPending, wrongState } from '../../rules/lifecycle/phase.js';
import { maySee } from '../../rules/lifecycle/show.js';
import { grantedPolicies } from '../../rules/policy/grant.js';
import { numeric } from '../http/input.js';
import { route } from '../http/route.js';
import { readInlineUpload } from './inline-body.js';
import { idempotency, wait } from './parameters.js';

type Uploading = Needs<'storage' | 'links'>;

/** The size of an upload that was started without one. */
const streamSize = z.int().check(z.gte(0), z.lte(limits.fileBytes));

/** An upload whose bytes the caller may send. */
async function ownUpload(services: Needs, caller: Caller, id: string): Promise<PendingFile> {
  const file = await getUpload(services, caller, id);
  if (file.owner !== caller.sub) throw notOwner();
  if (!maySee(caller, file)) throw fileNotFound(id);
  if (!isPending(file)) throw wrongState(file, 'it takes no more bytes');
  requireSender(services.settings, caller, file);
  return file;
}

async function visibleUpload(services: Needs, caller: Caller, id: string): Promise<LiveFile> {
  const file = await getUpload(services, caller, id);
  if (maySee(caller, file)) return file;
  throw fileNotFound(id);
}

const createUploads = route({
  method: 'POST',
  path: '/v1/uploads',
  summary: 'Start up to 100 uploads',
  scope: 'upload',
  headers: ['Idempotency-Key'],
  body: uploadRequestSchema,
  response: uploadsSchema,
  async handle(request, services: Uploading) {
    const { caller, body } = request;
    const files = await startUploads(
      services,
      caller,
      body,
      idempotency(request, () => request.bytes.toString()),
    );
    const uploads = files.map(async (file) =>
      file instanceof Problem
        ? { error: file.refusal }
        : {
            file: await present(services, caller, file),
            upload: await targetFor(services, file, body.mode),
          },
    );
    return { uploads: await Promise.all(uploads) };
  },
});

const readUploads = route({
  method: 'GET',
  path: '/v1/uploads',
  summary: 'Wait for up to 100 uploads to settle',
  scope: 'token',
  query: z.strictObject({ ids: z.string(), wait }),
  response: outcomesSchema,
  async handle({ caller, query }, services: Uploading) {
    const ids = query.ids.split(',');
    checkBatchSize(ids.length, 'ids');
    const files = await awaitVerdicts(services, caller, ids, query.wait ?? 0);
    const uploads = ids.map(async (id) => {
      const file = files.get(id);
      return file
        ? { file: await present(services, caller, file) }
        : { error: fileNotFound(id).refusal };
    });
    return { uploads: await Promise.all(uploads) };
  },
});

const renewUpload = route({
  method: 'POST',
  path: '/v1/uploads/{id}/renew',
  summary: 'Get a fresh URL for a pending upload',
  scope: 'upload',
  response: targetSchema,
  async handle({ caller, params }, services: Uploading) {
    const file = await ownUpload(services, caller, params.id);
    if (file.upload.deadline <= services.now())
      throw new Problem('upload_expired', 'The time for this upload is over. Start a new one.');
    return targetFor(services, file);
  },
});

const createPartUrls = route({
  method: 'POST',
  path: '/v1/uploads/{id}/parts',
  summary: 'Get URLs for parts of a multipart upload',
  scope: 'upload',
  body: z.strictObject({
    partNumbers: z.array(z.int().check(z.gte(1))).check(z.minLength(1), z.maxLength(1000)),
    size: z.optional(streamSize),
  }),
  response: signedPartsSchema,
  handle: async ({ caller, params, body }, services: Uploading) =>
    signParts(services, await ownUpload(services, caller, params.id), body.partNumbers, body.size),
});

const listStoredParts = route({
  method: 'GET',
  path: '/v1/uploads/{id}/parts',
  summary: 'List the parts that are stored, to resume',
  scope: 'token',
  response: storedPartsSchema,
  async handle({ caller, params }, services: Uploading) {
    const file = await visibleUpload(services, caller, params.id);
    return { parts: await storedParts(services, file) };
  },
});

const completeUpload = route({
  method: 'POST',
  path: '/v1/uploads/{id}/complete',
  summary: 'Join the parts of an upload',
  scope: 'upload',
  query: z.strictObject({ size: numeric(streamSize) }),
  status: 202,
  response: fileSchema,
  async handle({ caller, params, query }, services: Uploading) {
    const file = await visibleUpload(services, caller, params.id);
    if (isPending(file) && file.upload.mode === 'multipart') {
      // Joining the parts makes the file, so another subject needs the right to have uploaded it.
      const isOwn = file.owner === caller.sub;
      const problem = isOwn ? undefined : authorize(caller, undefined, file);
      if (problem) throw problem;
      if (isOwn) requireSender(services.settings, caller, file);
      await completeParts(services, file, isOwn ? query.size : undefined);
    }
    return present(services, caller, file);
  },
});

const abandonUpload = route({
  method: 'DELETE',
  path: '/v1/uploads/{id}',
  summary: 'Abandon a pending upload',
  scope: 'upload',
  status: 204,
  async handle({ caller, params }, services: Changing) {
    await change(
      services,
      { space: caller.space, id: params.id, actor: caller },
      { type: 'abandon' },
    );
    return undefined;
  },
});

const createInline = route({
  method: 'POST',
  path: '/v1/files',
  summary: 'Upload small files in one call',
  scope: 'upload',
  headers: ['Idempotency-Key'],
  rawBody: inlineRequestSchema,
  response: outcomesSchema,
  async handle(request, services: Uploading) {
    const { caller, bytes, headers } = request;
    const upload = await readInlineUpload(bytes, headers['content-type']);
    // A form's boundary changes with every try, so the raw body cannot stand for the request.
    const content = (): string =>
      JSON.stringify([
        upload.policy,
        ...(upload.onConflict ? [upload.onConflict] : []),
        upload.files.map(({ declared, bytes }) => [
          declared,
          bytes instanceof Problem || bytes.toString('base64'),
        ]),
      ]);
    const files = await uploadInline(services, caller, upload, idempotency(request, content));
    const uploads = files.map(async (file): Promise<Outcomes['uploads'][number]> => {
      if (file instanceof Problem) return { error: file.refusal };
      return isIn(file, 'rejected')
        ? { error: file.error }
        : { file: await present(services, caller, file) };
    });
    return { uploads: await Promise.all(uploads) };
  },
});

const listPolicies = route({
  method: 'GET',
  path: '/v1/policies',
  summary: "Get the upload rules that hold for the caller's token",
  scope: 'token',
  response: policiesSchema,
  handle: ({ caller }, { settings }: Needs) =>
    Promise.resolve({
      policies: Object.fromEntries(
        grantedPolicies(settings, caller).map((policy) => [policy.name, policy]),
      ),
    }),
});

export const uploadRoutes = [
  createUploads,
  readUploads,
  renewUpload,
  createPartUrls,
  listStoredParts,
  completeUpload,
  abandonUpload,
  createInline,
  listPolicies,
];
