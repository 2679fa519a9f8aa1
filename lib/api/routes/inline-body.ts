import { isObject } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import { checkBatchSize, count, Problem, quote } from '../../contract/problem.js';
import { inlineRequestSchema } from '../../contract/upload.js';
import type { InlineUpload } from '../../features/uploads/inline.js';
import { parseInput, parseJson } from '../http/input.js';

const percentDecode = (text: string): Buffer =>
  Buffer.from(
    Buffer.from(text)
      .toString('latin1')
      .replace(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))),
    'latin1',
  );

/** Node's decoder skips what it does not know, which would store a damaged file without a word. */
function decodeBase64(name: string, given: string): Buffer | Problem {
  const text = given.replace(/\s+/g, '').replace(/={1,2}$/, '');
  const stray = /[^\w+/-]/.exec(text)?.[0];
  if (stray === undefined && text.length % 4 !== 1) return Buffer.from(text, 'base64');
  const why = stray === undefined ? 'it is cut off' : `it holds ${quote(stray)}`;
  return new Problem('invalid_data', `The data of ${quote(name)} is not base64: ${why}.`);
}

function decodeData(name: string, data: string): { bytes: Buffer | Problem; type?: string } {
  const [header, media] = /^\s*data:([^,]{0,500}),/i.exec(data) ?? [];
  if (header === undefined || media === undefined) return { bytes: decodeBase64(name, data) };
  const payload = percentDecode(data.slice(header.length));
  return {
    bytes: /;\s*base64$/i.test(media) ? decodeBase64(name, payload.toString('latin1')) : payload,
    type: media,
  };
}

function fromJson(body: Buffer): InlineUpload {
  const { policy, onConflict, files } = parseInput(inlineRequestSchema, parseJson(body));
  return {
    policy,
    onConflict,
    files: files.map(({ data, ...declared }) => {
      const { bytes, type } = decodeData(declared.name, data);
      return { declared: { ...declared, type: declared.type || type }, bytes };
    }),
  };
}

interface Form {
  fields: [name: string, value: string][];
  files: { name: string; type: string; bytes: Buffer }[];
}

/** Twice the files of a call, since a browser also sends the inputs that were left empty. */
const MOST_FILE_INPUTS = 2 * limits.filesPerCall;
const MOST_FIELDS = 1000;

const tooMuch = (most: string): Problem =>
  new Problem('limit_exceeded', `A form takes at most ${most}.`);

async function readForm(body: Buffer, contentType: string): Promise<Form> {
  const { default: busboy } = await import('busboy');
  const form: Form = { fields: [], files: [] };
  return new Promise<Form>((resolve, reject) => {
    busboy({
      headers: { 'content-type': contentType },
      defParamCharset: 'utf8',
      preservePath: true,
      limits: {
        files: MOST_FILE_INPUTS,
        fields: MOST_FIELDS,
        fieldSize: limits.formFieldBytes + 1,
      },
    })
      .on('filesLimit', () => reject(tooMuch(`${limits.filesPerCall} files`)))
      .on('fieldsLimit', () => reject(tooMuch(`${count(MOST_FIELDS)} fields`)))
      .on('field', (name, value) => form.fields.push([name, value]))
      .on('file', (_, stream, { filename = '', mimeType }) => {
        const chunks: Buffer[] = [];
        // Browsers write these three characters of a name so, and leave every other % as it is.
        const name = filename.replace(/%(22|0A|0D)/g, (escape) => decodeURIComponent(escape));
        stream.on('error', reject).on('data', (chunk: Buffer) => chunks.push(chunk));
        // A file input that was left empty is still sent.
        stream.on(
          'end',
          () =>
            (name || chunks.length > 0) &&
            form.files.push({ name, type: mimeType, bytes: Buffer.concat(chunks) }),
        );
      })
      .on('error', reject)
      .on('close', () => resolve(form))
      .end(body);
  }).catch((error: Error) => {
    if (error instanceof Problem) throw error;
    throw new Problem(
      'invalid_request',
      `The body is not valid multipart/form-data: ${error.message}.`,
    );
  });
}

/** A form's fields describe all of its files. */
async function fromForm(body: Buffer, contentType: string): Promise<InlineUpload> {
  const form = await readForm(body, contentType);
  // Each field is repeated for each file, so both are bounded before that.
  checkBatchSize(form.files.length, 'files');
  const fieldBytes = form.fields.reduce(
    (sum, [name, value]) => sum + Buffer.byteLength(name + value),
    0,
  );
  if (fieldBytes > limits.formFieldBytes) throw tooMuch('64 KiB of fields beside its files');
  const given = form.fields.filter(([, value]) => value !== '');
  const json = (param: string, text: string): unknown => parseJson(Buffer.from(text), param);
  const tags = given
    .filter(([name]) => name === 'tags')
    .flatMap(([, value]) =>
      value.startsWith('[')
        ? json('tags', value)
        : value
            .split(',')
            .map((tag) => tag.trim())
            .filter(Boolean),
    );
  const { policy, onConflict, meta, expiresIn, ...fields } = Object.fromEntries(given);
  const shared = {
    ...fields,
    tags: tags.length > 0 ? tags : undefined,
    meta: meta && json('meta', meta),
    expiresIn: expiresIn && json('expiresIn', expiresIn),
  };
  if (shared.meta !== undefined && !isObject(shared.meta))
    throw new Problem('invalid_request', 'meta must be a JSON object.', { param: 'meta' });
  const request = parseInput(inlineRequestSchema, {
    policy,
    onConflict,
    files: form.files.map(({ name, type }) => ({ name, type, ...shared, data: '' })),
  });
  return {
    policy,
    onConflict: request.onConflict,
    files: request.files.map((declared, at) => ({
      declared,
      bytes: form.files[at]?.bytes ?? Buffer.alloc(0),
    })),
  };
}

export async function readInlineUpload(body: Buffer, contentType = ''): Promise<InlineUpload> {
  const upload = /^multipart\/form-data/i.test(contentType)
    ? await fromForm(body, contentType)
    : fromJson(body);
  const total = upload.files.reduce(
    (sum, { bytes }) => sum + (bytes instanceof Problem ? 0 : bytes.length),
    0,
  );
  if (total <= limits.inlineBytes) return upload;
  throw new Problem(
    'too_large',
    `These files are ${count(total)} bytes; one inline call takes 4 MiB. Use POST /v1/uploads.`,
  );
}
