import * as z from 'zod/mini';
import { exportRequestSchema, exportSchema } from '../../contract/export.js';
import {
  getExport,
  presentExport,
  removeExport,
  startExport,
} from '../../features/exports/lifecycle.js';
import type { Needs } from '../../features/services/services.js';
import { poll } from '../../platform/aws/waiting.js';
import { route } from '../http/route.js';
import { wait } from './parameters.js';

const createExport = route({
  method: 'POST',
  path: '/v1/exports',
  summary: 'Export a query or a selection',
  scope: 'read',
  body: exportRequestSchema,
  status: 202,
  response: exportSchema,
  handle: async ({ caller, body }, services: Needs<'exports' | 'links' | 'storage' | 'indexing'>) =>
    presentExport(services, caller, await startExport(services, caller, body)),
});

const readExport = route({
  method: 'GET',
  path: '/v1/exports/{id}',
  summary: 'Get an export, waiting while it runs',
  scope: 'read',
  query: z.strictObject({ wait }),
  response: exportSchema,
  async handle({ caller, params, query }, services: Needs<'links'>) {
    const read = (): ReturnType<typeof getExport> => getExport(services, caller, params.id);
    return presentExport(
      services,
      caller,
      await poll(query.wait ?? 0, read, ({ status }) => status === 'ready' || status === 'failed'),
    );
  },
});

const deleteExport = route({
  method: 'DELETE',
  path: '/v1/exports/{id}',
  summary: 'Stop or remove an export',
  scope: 'read',
  status: 204,
  async handle({ caller, params }, services: Needs<'storage' | 'notices'>) {
    await removeExport(services, caller, params.id);
    return undefined;
  },
});

export const exportRoutes = [createExport, readExport, deleteExport];
