import type { DeclaredFile } from '../lib/contract/upload.js';
import {
  callback,
  fields,
  hasMethods,
  invalidArgument,
  isBytes,
  isObject,
  must,
  number,
  optional,
  signal,
  text,
  toJson,
  wrongValue,
} from './arguments.js';
import { either } from './lifetime.js';
import { readerOf, type ByteReader } from './stream.js';
import type { Sliceable } from './transfer.js';
import type { Labels, UploadInput, UploadOptions } from './upload-types.js';

/** Above this a file goes in parts, so that an interruption loses little. */
export const MULTIPART_ABOVE = 16 * 2 ** 20;

/** What a file takes from the call's options unless it has its own. A label that the contract gains does not compile until it is here. */
const LABELS: Record<keyof Labels, true> = {
  folder: true,
  tags: true,
  meta: true,
  visibility: true,
  focus: true,
  expiresIn: true,
  replaces: true,
  ifRevision: true,
};

/** The caller's options, with a signal that `reset` aborts too. */
export type CallOptions = UploadOptions & { signal: AbortSignal };

/** One file of an `upload` call. */
export interface Item {
  index: number;
  content: { data: Sliceable } | { reader: ByteReader };
  declared: DeclaredFile;
  signal: AbortSignal;
  resumeKey?: string;
  /** For a stream, what has been read of it. */
  size: number;
  loaded: number;
}

export const checkUploadOptions = optional(
  fields({
    signal,
    onProgress: optional(callback),
    concurrency: optional(number),
    folder: optional(text),
    resume: optional(
      must('a store such as localStorage', (store) =>
        hasMethods(store, 'getItem', 'setItem', 'removeItem'),
      ),
    ),
  }),
);

const checkInput = fields({ name: text, signal });

const isSliceable = (data: unknown): data is Sliceable =>
  isObject(data) && hasMethods(data, 'slice') && Number.isSafeInteger(data.size);

const isResponse = (data: unknown): data is Response =>
  isObject(data) && 'bodyUsed' in data && 'ok' in data;

function bodyOf(response: Response, name: string): unknown {
  if (!response.ok) throw invalidArgument(name, `is a response with the status ${response.status}`);
  if (response.bodyUsed) throw invalidArgument(name, 'is a response that has been read');
  return response.body ?? '';
}

function contentOf(given: unknown, name: string, stop: AbortSignal): Item['content'] {
  const data = isResponse(given) ? bodyOf(given, name) : given;
  if (isSliceable(data)) return { data };
  if (typeof data === 'string' || isBytes(data)) return { data: new Blob([data]) };
  const reader = readerOf(data, name, stop);
  if (reader) return { reader };
  throw wrongValue(name, 'a Blob, bytes, text, a stream or a Response', data);
}

/** A `File` is its own input. One from a folder picker keeps its folder. */
function inputOf(given: unknown, name: string, options: UploadOptions): UploadInput {
  if (!isSliceable(given) || 'data' in given) {
    checkInput(given, name);
    return given as UploadInput;
  }
  const file = given as File;
  text(file.name, `${name}.name`);
  const picked = (file.webkitRelativePath ?? '').replace(/[^/]*$/, '');
  return {
    name: file.name,
    data: file,
    folder: picked ? [options.folder, picked].join('/') : options.folder,
  };
}

function toItem(given: unknown, index: number, options: CallOptions): Item {
  const param = `files[${index}]`;
  const input = inputOf(given, param, options);
  const stop = either(options.signal, input.signal);
  const content = contentOf(input.data, `${param}.data`, stop);
  const file: Partial<File> | undefined =
    'data' in content ? (content.data as Partial<File>) : undefined;
  const ownType = isResponse(input.data)
    ? (input.data.headers.get('content-type') ?? undefined)
    : file?.type;
  const { sha256, type = ownType, lastModified = file?.lastModified } = input;

  const declared: DeclaredFile = {
    name: input.name,
    size: file?.size,
    type,
    sha256,
    ...Object.fromEntries(
      Object.keys(LABELS).map((key) => {
        // `Object.keys` is typed as plain strings.
        const label = key as keyof Labels;
        return [label, input[label] === undefined ? options[label] : input[label]];
      }),
    ),
  };
  const size = file?.size ?? 0;
  const description = toJson([options.policy, declared, lastModified, options.onConflict], param);
  const resumable = size > MULTIPART_ABOVE && (lastModified ?? sha256) !== undefined;
  return {
    index,
    content,
    declared,
    signal: stop,
    resumeKey: resumable ? `stowage:${description}` : undefined,
    size,
    loaded: 0,
  };
}

/** Checks every file, so that a wrong one is refused before any is sent. */
export function toItems(files: unknown, options: CallOptions): Item[] {
  // It is what a file input has while nothing is chosen.
  if (files === null) return [];
  const isList =
    hasMethods(files, Symbol.iterator) || (isObject(files) && typeof files.length === 'number');
  const all = isList && !isBytes(files) ? Array.from(files as Iterable<unknown>) : [files];
  return all.map((file, index) => toItem(file, index, options));
}
