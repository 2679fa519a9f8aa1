import {
  callback,
  fields,
  id,
  list,
  must,
  optional,
  signal,
  text,
  type Check,
} from './arguments.js';
import type { Routes } from './routes.js';

/** Each parameter's name and check, in order. */
type Signature = Record<string, Check>;

const key = must(
  'text that fits in a header',
  (value) => typeof value === 'string' && /^[ -\xff]*$/.test(value),
);
const version = must('a number', (value) => typeof value === 'number' || typeof value === 'string');
const options = optional(
  fields({
    signal,
    ifVersion: optional(version),
    idempotencyKey: optional(key),
    onProgress: optional(callback),
  }),
);
const request = fields();

const OF_FILES: Record<Exclude<keyof Routes, 'uploads'>, Signature> = {
  list: { query: options },
  page: { query: options },
  get: { id, options },
  update: { id, patch: request, options },
  trash: { id, options },
  restore: { id, options },
  purge: { id, options },
  batch: { request: fields({ ids: list }), options },
  history: { id, options },
  folders: { parent: optional(text), options },
  facets: { options },
  policies: { options },
  link: { id, request: optional(request), options },
  download: { id, options },
  downloadPath: { path: text, options },
  dataUri: { id, options },
  text: { id, options },
  export: { request, options },
  startExport: { request, options },
  getExport: { id, options },
  deleteExport: { id, options },
  copy: { id, labels: optional(request), options },
  revisions: { id, options },
  restoreRevision: { id, revision: must('a whole number', Number.isSafeInteger), options },
  reviewLink: { id, options },
  review: { id, verdict: request, options },
  job: { request, options },
  startJob: { request, options },
  getJob: { id, options },
  moveFolder: { move: request, options },
  spaces: { options },
  updateSpace: { name: id, patch: request, options },
  eraseSpace: { name: id, options },
  identity: { options },
  health: { options },
  openApi: { options },
};

const OF_UPLOADS: Record<keyof Routes['uploads'], Signature> = {
  start: { request, options },
  inline: { request, options },
  states: { ids: list, options },
  renew: { id, options },
  signParts: { id, partNumbers: list, options },
  storedParts: { id, options },
  complete: { id, options },
  abandon: { id, options },
};

const ITERATORS = ['list', 'history', 'folders', 'spaces'];

function checking<Methods extends object>(
  current: () => Methods,
  signatures: Record<string, Signature>,
): Methods {
  const checked = Object.entries(signatures).map(([name, signature]) => {
    function call(...given: unknown[]): unknown {
      // In plain JavaScript, null often stands for an argument that is left out.
      const args = given.map((value) => value ?? undefined);
      Object.entries(signature).forEach(([param, check], at) => check(args[at], param));
      // The signatures are declared by these methods' names.
      return (current()[name as keyof Methods] as (...args: unknown[]) => unknown)(...args);
    }
    // A method that gives a promise reports every failure through it.
    const later = (...args: unknown[]): Promise<unknown> =>
      new Promise((resolve) => resolve(call(...args)));
    return [name, ITERATORS.includes(name) ? call : later] as const;
  });
  return { ...current(), ...Object.fromEntries(checked) };
}

/** Methods that refuse a wrong argument by its name, and then call those that `current` gives at that moment. */
export const withChecks = (current: () => Routes): Routes => ({
  ...checking(current, OF_FILES),
  uploads: checking(() => current().uploads, OF_UPLOADS),
});
