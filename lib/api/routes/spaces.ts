import * as z from 'zod/mini';
import { jobSchema } from '../../contract/job.js';
import { Problem, quote } from '../../contract/problem.js';
import { spacePatchSchema, spaceSchema, spacesSchema } from '../../contract/space.js';
import { startErasing } from '../../features/jobs/start.js';
import { describeJob } from '../../features/jobs/state.js';
import type { Needs } from '../../features/services/services.js';
import { isSpaceInUse, listSpaces, updateSpace } from '../../features/spaces/spaces.js';
import { identifier } from '../../rules/access/claims.js';
import { parseInput } from '../http/input.js';
import { route, type Request } from '../http/route.js';
import { limit, text } from './parameters.js';

/** A name that ends in `?` arrives without it and leaves no query behind, so that space could be the one meant. */
async function nameIn({ params }: Request, services: Needs): Promise<string> {
  const { name } = parseInput(z.object({ name: identifier }), params);
  if (!(await isSpaceInUse(services, `${name}?`))) return name;
  throw new Problem(
    'invalid_request',
    `In a path, ${quote(name)} cannot be told from the space ${quote(`${name}?`)}. Use /v1/spaces?name= instead.`,
    { param: 'name' },
  );
}

const spaces = route({
  method: 'GET',
  path: '/v1/spaces',
  summary: 'List the spaces, with what each holds',
  scope: 'admin',
  query: z.strictObject({ limit, cursor: text }),
  response: spacesSchema,
  handle: ({ caller, query }, services: Needs<'storage' | 'secrets'>) =>
    listSpaces(services, caller, query),
});

type Erasing = Needs<'storage' | 'notices' | 'jobs' | 'indexing'>;

const byName = z.strictObject({ name: identifier });

const patchSpace = route({
  method: 'PATCH',
  path: '/v1/spaces',
  summary: "Set a space's own quota",
  scope: 'admin',
  query: byName,
  body: spacePatchSchema,
  response: spaceSchema,
  handle: ({ query, body }, services: Needs) => updateSpace(services, query.name, body),
});

const eraseSpace = route({
  method: 'DELETE',
  path: '/v1/spaces',
  summary: 'Erase everything of a space',
  scope: 'admin',
  query: byName,
  status: 202,
  response: jobSchema,
  handle: async ({ caller, query }, services: Erasing) =>
    describeJob(await startErasing(services, caller, query.name)),
});

const patchSpaceByPath = route({
  method: 'PATCH',
  path: '/v1/spaces/{name+}',
  textInPath: true,
  summary: "Set a space's own quota, if its name is safe in a path",
  scope: 'admin',
  body: spacePatchSchema,
  response: spaceSchema,
  handle: async (request, services: Needs) =>
    updateSpace(services, await nameIn(request, services), request.body),
});

const eraseSpaceByPath = route({
  method: 'DELETE',
  path: '/v1/spaces/{name+}',
  textInPath: true,
  summary: 'Erase everything of a space, if its name is safe in a path',
  scope: 'admin',
  status: 202,
  response: jobSchema,
  handle: async (request, services: Erasing) =>
    describeJob(await startErasing(services, request.caller, await nameIn(request, services))),
});

export const spaceRoutes = [spaces, patchSpace, eraseSpace, patchSpaceByPath, eraseSpaceByPath];
