import * as z from 'zod/mini';
import { folderMoveSchema, jobRequestSchema, jobSchema } from '../../contract/job.js';
import { getJob, startBatchJob, startFolderMove } from '../../features/jobs/start.js';
import { describeJob, isOver } from '../../features/jobs/state.js';
import type { Needs } from '../../features/services/services.js';
import { poll } from '../../platform/aws/waiting.js';
import { route } from '../http/route.js';
import { wait } from './parameters.js';

type Starting = Needs<'storage' | 'notices' | 'jobs' | 'indexing'>;

const createJob = route({
  method: 'POST',
  path: '/v1/jobs',
  summary: 'Apply one action to every file that matches',
  scope: 'read',
  body: jobRequestSchema,
  status: 202,
  response: jobSchema,
  handle: async ({ caller, body }, services: Starting) =>
    describeJob(await startBatchJob(services, caller, body)),
});

const moveFolder = route({
  method: 'POST',
  path: '/v1/folders/move',
  summary: 'Move or rename a folder, with all below it',
  scope: 'write',
  body: folderMoveSchema,
  status: 202,
  response: jobSchema,
  handle: async ({ caller, body }, services: Starting) =>
    describeJob(await startFolderMove(services, caller, body)),
});

const readJob = route({
  method: 'GET',
  path: '/v1/jobs/{id}',
  summary: 'Get a job, waiting while it runs',
  scope: 'token',
  query: z.strictObject({ wait }),
  response: jobSchema,
  handle: async ({ caller, params, query }, services: Needs) =>
    describeJob(await poll(query.wait ?? 0, () => getJob(services, caller, params.id), isOver)),
});

export const jobRoutes = [createJob, moveFolder, readJob];
