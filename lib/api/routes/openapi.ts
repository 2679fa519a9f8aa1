import * as z from 'zod/mini';
import { fileSchema } from '../../contract/file.js';
import { metaSchema } from '../../contract/labels.js';
import { SCOPES } from '../../contract/token.js';
import type { Contract } from '../http/route.js';
import { aboutRoutes } from './about.js';
import { contentRoutes } from './contents.js';
import { downloadRoutes } from './downloads.js';
import { exportRoutes } from './exports.js';
import { fileRoutes } from './files.js';
import { jobRoutes } from './jobs.js';
import { listingRoutes } from './listing.js';
import { relayRoutes } from './relay.js';
import { spaceRoutes } from './spaces.js';
import { uploadRoutes } from './uploads.js';

type JsonSchema = z.core.JSONSchema.BaseSchema;

const GROUPS: Record<string, Contract[]> = {
  Uploading: uploadRoutes,
  Querying: listingRoutes,
  'Reading and changing': fileRoutes,
  Downloading: [...downloadRoutes, ...relayRoutes],
  'Copies, revisions and reviews': contentRoutes,
  Exports: exportRoutes,
  Jobs: jobRoutes,
  Spaces: spaceRoutes,
  About: aboutRoutes,
};

const problemSchema = z.object({
  status: z.int(),
  title: z.string(),
  code: z.string(),
  detail: z.string(),
  param: z.optional(z.string()),
  position: z.optional(z.int()),
  missing: z.optional(z.array(z.int())),
});

function toJsonSchema(
  schema: z.ZodMiniType,
  io: 'input' | 'output',
  inlineFile = false,
): JsonSchema {
  const json = z.toJSONSchema(schema, {
    io,
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      if (zodSchema === metaSchema) jsonSchema.type = 'object';
      // Later releases may add fields to an answer.
      if (io === 'output') delete jsonSchema.additionalProperties;
      if (zodSchema !== fileSchema || inlineFile) return;
      for (const key of Object.keys(jsonSchema)) Reflect.deleteProperty(jsonSchema, key);
      jsonSchema.$ref = '#/components/schemas/File';
    },
  });
  delete json.$schema;
  return json;
}

function parameters({ path, query, headers = [] }: Contract): object[] {
  const { properties = {}, required = [] } = query ? toJsonSchema(query, 'output') : {};
  const text = { type: 'string' };
  return [
    ...[...path.matchAll(/\{(\w+)/g)].map(([, name]) => ({
      name,
      in: 'path',
      required: true,
      schema: text,
    })),
    ...Object.entries(properties).map(([name, schema]) => ({
      name,
      in: 'query',
      required: required.includes(name),
      schema,
    })),
    ...headers.map((name) => ({ name, in: 'header', schema: text })),
  ];
}

function requestBody({ body, rawBody, method }: Contract): object | undefined {
  const source = body ?? rawBody;
  if (!source) return undefined;
  const json = { schema: toJsonSchema(source, 'input') };
  const fields = Object.fromEntries(
    ['policy', 'folder', 'tags', 'meta', 'visibility', 'onConflict'].map((name) => [
      name,
      { type: 'string' },
    ]),
  );
  const file = {
    type: 'array',
    items: { type: 'string', contentMediaType: 'application/octet-stream' },
  };
  return {
    required: true,
    content: {
      'application/json': json,
      ...(method === 'PATCH' && { 'application/merge-patch+json': json }),
      ...(rawBody && {
        'multipart/form-data': { schema: { type: 'object', properties: { ...fields, file } } },
      }),
    },
  };
}

function operation(tag: string, route: Contract): object {
  const { summary, scope, status = 200, response, responseType = 'application/json' } = route;
  const words =
    `${route.method.toLowerCase()}${route.path.replace('/v1', '').replace(/\{(\w+)\+?\}/g, 'by/$1')}`.split(
      /\W+/,
    );
  const needed = SCOPES.filter((name) => name === scope);
  return {
    tags: [tag],
    summary,
    operationId: words
      .map((word, at) => (at > 0 ? word.charAt(0).toUpperCase() + word.slice(1) : word))
      .join(''),
    security: scope === 'open' ? [] : [{ token: needed }, ...(scope === 'optional' ? [{}] : [])],
    parameters: parameters(route),
    requestBody: requestBody(route),
    responses: {
      [status]: {
        description: status === 302 ? 'A redirect to the bytes' : 'Success',
        headers: status === 302 ? { Location: { schema: { type: 'string' } } } : undefined,
        content: response && { [responseType]: { schema: toJsonSchema(response, 'output') } },
      },
      default: {
        description: 'A problem',
        content: {
          'application/problem+json': { schema: { $ref: '#/components/schemas/Problem' } },
        },
      },
    },
  };
}

/** Made at build time, so that no function has to load every route. */
export function openApiDocument(version: string): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const [tag, routes] of Object.entries(GROUPS)) {
    for (const route of routes)
      (paths[route.path.replace('+}', '}')] ??= {})[route.method.toLowerCase()] = operation(
        tag,
        route,
      );
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Stowage', version, license: { name: 'MIT', identifier: 'MIT' } },
    paths,
    components: {
      schemas: {
        File: toJsonSchema(fileSchema, 'output', true),
        Problem: toJsonSchema(problemSchema, 'output'),
      },
      securitySchemes: { token: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' } },
    },
  };
}
