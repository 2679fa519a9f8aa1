import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod/mini';
import type { Rendition } from '../../content/kind/picture.js';
import { formatBytes } from '../../contract/bytes.js';
import { limits } from '../../contract/limits.js';
import {
  dispositionSchema,
  linkRequestSchema,
  linkSchema,
  page,
  quality,
  renditionSchema,
  side,
  type RenditionRequest,
} from '../../contract/link.js';
import { fileNotFound, Problem, quote } from '../../contract/problem.js';
import { findFile, findPublic, getFile } from '../../features/access/find.js';
import { readCurrent } from '../../features/delivery/current.js';
import { chosenExpiry, usualExpiry } from '../../features/delivery/expiry.js';
import { downloadLink, revisionLink, signedLink } from '../../features/delivery/present.js';
import { noText, pageOfText, readText } from '../../features/delivery/text.js';
import { fileAtPath } from '../../features/listing/lookup.js';
import { resolveRendition, variantRequests } from '../../features/renditions/rendition.js';
import type { Needs } from '../../features/services/services.js';
import { read } from '../../platform/storage/bucket.js';
import { originalKey } from '../../platform/storage/keys.js';
import { mayRead } from '../../rules/access/allow.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import {
  iso,
  isPublic,
  revisionOf,
  type FileRecord,
  type StoredFile,
} from '../../rules/file/record.js';
import { revisionNumbered } from '../../rules/file/revisions.js';
import { isIn, wrongState } from '../../rules/lifecycle/phase.js';
import { cleanName } from '../../rules/policy/names.js';
import { missingToken } from '../http/api.js';
import { flag, numeric } from '../http/input.js';
import { redirect, Reply, route, type Request } from '../http/route.js';
import { text } from './parameters.js';

const contentQuery = z.strictObject({
  ...renditionSchema.shape,
  w: numeric(side),
  h: numeric(side),
  quality: numeric(quality),
  page: numeric(page),
  enlarge: flag,
  revision: numeric(page),
  variant: text,
  disposition: z.optional(dispositionSchema),
});
type ContentRequest = Request<Caller | undefined, z.infer<typeof contentQuery>>;

function servable(file: FileRecord): StoredFile {
  if (isIn(file, 'ready')) return file;
  if (isIn(file, 'trashed'))
    throw new Problem('not_found', `The file ${quote(file.id)} is in the trash.`);
  throw wrongState(file, 'it cannot be downloaded');
}

/** Anyone may ask for a named variant. Any other size takes a token that may read the file's space. */
function renditionFor(
  { settings }: Needs,
  file: StoredFile,
  { caller, query, headers }: ContentRequest,
): Rendition | undefined {
  const { variant, w, h, fit, format, quality, enlarge, gravity, page } = query;
  const own = { w, h, fit, format, quality, enlarge, gravity, page };
  const sized = Object.values(own).some((value) => value !== undefined);
  if (!sized && variant === undefined) return undefined;
  const variants = variantRequests(settings, file);
  const request = variant === undefined ? own : variants.get(variant);
  if (!request || (sized && variant !== undefined)) {
    const detail = `variant takes one of ${[...variants.keys()].join(', ')}, and no size or format beside it.`;
    throw new Problem('invalid_request', detail, { param: 'variant' });
  }
  const rendition = resolveRendition(file, request, headers.accept);
  const isNamed = (named: RenditionRequest): boolean =>
    isDeepStrictEqual(resolveRendition(file, named, headers.accept), rendition);
  const mayChoose = caller?.space === file.space && mayRead(caller, file);
  if (mayChoose || [...variants.values()].some(isNamed)) return rendition;
  const names = [...variants.keys()].join(', ');
  throw caller
    ? new Problem(
        'insufficient_scope',
        `Without the scope "read" in its space, only these variants are rendered: ${names}.`,
      )
    : new Problem('invalid_token', `Without a token only these variants are rendered: ${names}.`);
}

const noRenditions = (): Problem =>
  new Problem('invalid_request', 'Only the current revision has renditions.', {
    param: 'revision',
  });

async function redirectTo(
  services: Needs<'links'>,
  file: StoredFile,
  request: ContentRequest,
): Promise<Reply<undefined>> {
  const rendition = renditionFor(services, file, request);
  const download = {
    rendition,
    disposition: request.query.disposition,
    head: request.method === 'HEAD',
  };
  const { caller, query } = request;
  const expiresAt = usualExpiry(services, caller);
  if (query.revision !== undefined && query.revision !== revisionOf(file)) {
    // An earlier content is not public, whatever the file is.
    if (caller?.space !== file.space) throw caller ? fileNotFound(file.id) : missingToken();
    requireScope(caller, 'read');
    if (rendition) throw noRenditions();
    return redirect(
      await revisionLink(
        services,
        file,
        revisionNumbered(file, query.revision),
        download,
        expiresAt,
      ),
    );
  }
  return redirect(
    await downloadLink(services, file, download, expiresAt),
    rendition ? { vary: 'Accept' } : {},
  );
}

const content = route({
  method: 'GET',
  path: '/v1/files/{id}/content',
  summary: 'Download a file or a rendition of it',
  scope: 'optional',
  query: contentQuery,
  status: 302,
  async handle(request, services: Needs<'links'>) {
    const { caller, params } = request;
    const own = caller && (await findFile(services, caller, params.id));
    if (caller && own) {
      if (!isPublic(own)) requireScope(caller, 'read');
      return redirectTo(services, servable(own), request);
    }
    // To a token of another space, a public file is what it is to everyone.
    const exposed = await findPublic(services, params.id);
    if (!caller && !exposed) throw missingToken();
    if (!exposed || (caller && !isPublic(exposed))) throw fileNotFound(params.id);
    return redirectTo(services, servable(exposed), request);
  },
});

const redirectToPath = async (
  services: Needs<'links'>,
  request: ContentRequest & { caller: Caller },
  path: string,
): Promise<Reply<undefined>> =>
  redirectTo(services, servable(await fileAtPath(services, request.caller, path)), request);

const byPath = route({
  method: 'GET',
  path: '/v1/paths/{path+}',
  textInPath: true,
  summary: 'Download the newest file at folder/name',
  scope: 'read',
  query: contentQuery,
  status: 302,
  handle: (request, services: Needs<'links'>) =>
    redirectToPath(services, request, request.params.path),
});

// API Gateway decodes a URL's path before it routes, and is reported to cut it at a `?` in a name.
const byPathInQuery = route({
  method: 'GET',
  path: '/v1/paths',
  summary: 'Download the newest file at folder/name, whatever characters that has',
  scope: 'read',
  query: z.strictObject({ path: z.string(), ...contentQuery.shape }),
  status: 302,
  handle: (request, services: Needs<'links'>) =>
    redirectToPath(services, request, request.query.path),
});

const createLink = route({
  method: 'POST',
  path: '/v1/files/{id}/links',
  summary: 'Make a signed link',
  scope: 'read',
  body: linkRequestSchema,
  response: linkSchema,
  async handle({ caller, params, body, headers }, services: Needs<'links'>) {
    const file = servable(await getFile(services, caller, params.id));
    const expiresAt = chosenExpiry(services, caller, body.expiresIn);
    const download = {
      rendition: body.image && resolveRendition(file, body.image, headers.accept),
      disposition: body.disposition,
      name: body.name === undefined ? undefined : cleanName(body.name),
    };
    const { revision = revisionOf(file) } = body;
    const isCurrent = revision === revisionOf(file);
    if (!isCurrent && body.image) throw noRenditions();
    return {
      url: await (isCurrent
        ? signedLink(services, file, download, expiresAt)
        : revisionLink(services, file, revisionNumbered(file, revision), download, expiresAt)),
      expiresAt: iso(expiresAt),
    };
  },
});

const data = route({
  method: 'GET',
  path: '/v1/files/{id}/data',
  summary: 'Get a small file as a data URI',
  scope: 'read',
  response: z.object({ dataUri: z.string() }),
  async handle({ caller, params }, services: Needs<'storage'>) {
    const load = async (): Promise<StoredFile> =>
      servable(await getFile(services, caller, params.id));
    const found = await readCurrent(await load(), load, (file) => {
      if (file.size <= limits.dataUriBytes)
        return read(services.storage.files, originalKey(file, file.objectName));
      throw new Problem(
        'too_large',
        `${quote(file.name)} is ${formatBytes(file.size)}; a data URI holds at most 1 MiB. Use a link.`,
      );
    });
    if (!found) throw new Error(`The bytes of ${params.id} are missing.`);
    const { file, content: bytes } = found;
    // A data URI's default is ASCII, which is right as long as every byte is.
    const charset =
      file.charset && bytes.some((byte) => byte > 0x7f || byte === 0)
        ? `;charset=${file.charset}`
        : '';
    return { dataUri: `data:${file.type}${charset};base64,${bytes.toString('base64')}` };
  },
});

const extractedText = route({
  method: 'GET',
  path: '/v1/files/{id}/text',
  summary: "Get a document's text",
  scope: 'read',
  query: z.strictObject({ page: numeric(page) }),
  response: z.string(),
  responseType: 'text/plain',
  async handle({ caller, params, query }, services: Needs<'storage'>) {
    const load = async (): Promise<StoredFile> =>
      servable(await getFile(services, caller, params.id));
    const first = await load();
    const found = await readCurrent(first, load, (file) => readText(services, file));
    if (!found) throw noText(first);
    const { file, content: whole } = found;
    return new Reply(query.page ? pageOfText(file, whole, query.page) : whole, {
      'content-type': 'text/plain; charset=utf-8',
      'x-content-type-options': 'nosniff',
    });
  },
});

export const downloadRoutes = [content, byPath, byPathInQuery, createLink, data, extractedText];
