import * as z from 'zod/mini';
import { identitySchema, RIGHTS } from '../../contract/token.js';
import { route } from '../http/route.js';

const health = route({
  method: 'GET',
  path: '/v1/health',
  summary: 'Check that the API is up',
  scope: 'open',
  response: z.object({ status: z.literal('ok') }),
  handle: () => Promise.resolve({ status: 'ok' as const }),
});

const identity = route({
  method: 'GET',
  path: '/v1/token',
  summary: "Get the token's subject, space and scopes, and which rules it has",
  scope: 'token',
  response: identitySchema,
  handle({ caller: { sub, spaceName, scopes, allow } }) {
    const rules = allow && RIGHTS.filter((right) => allow[right]);
    return Promise.resolve({ sub, space: spaceName, scopes, rules });
  },
});

const openApi = route({
  method: 'GET',
  path: '/v1/openapi.json',
  summary: 'Get this document',
  scope: 'open',
  response: z.record(z.string(), z.unknown()),
  handle: (_, services: { openApi(): Promise<Record<string, unknown>> }) => services.openApi(),
});

export const aboutRoutes = [health, identity, openApi];
