import { limits } from './limits.js';

/** Every error code, with its HTTP status. */
const STATUS = {
  invalid_request: 400,
  invalid_filter: 400,
  invalid_cursor: 400,
  invalid_token: 401,
  insufficient_scope: 403,
  policy_not_granted: 403,
  not_owner: 403,
  not_allowed: 403,
  unknown_role: 403,
  invalid_link: 403,
  not_found: 404,

  wrong_state: 409,
  missing_parts: 409,
  already_exists: 409,
  version_mismatch: 412,
  too_large: 413,
  limit_exceeded: 422,
  unknown_policy: 422,
  idempotency_key_reused: 422,
  too_many_matches: 422,
  not_an_image: 422,
  no_text: 422,
  location_not_removable: 422,
  too_small: 422,
  type_not_accepted: 422,
  type_mismatch: 422,
  checksum_mismatch: 422,
  size_mismatch: 422,
  corrupt_image: 422,
  image_dimensions: 422,
  unreadable: 422,
  invalid_name: 422,
  invalid_meta: 422,
  invalid_data: 422,
  upload_expired: 422,
  visibility_not_allowed: 422,
  quota_exceeded: 422,
  refused_in_review: 422,
  too_many_requests: 429,
  unavailable: 503,
} as const;

export type ProblemCode = keyof typeof STATUS;

export interface ProblemExtras {
  param?: string;
  position?: number;
  missing?: number[];
}

/** A refusal that the caller can act on. Anything else that is thrown is a fault of the platform. */
export class Problem extends Error {
  readonly status: number;

  constructor(
    readonly code: ProblemCode,
    detail: string,
    readonly extras: ProblemExtras = {},
  ) {
    // A detail may quote a user's text, and half of a surrogate pair is not valid in JSON for many readers.
    super(detail.toWellFormed());
    this.status = STATUS[code];
  }

  get refusal(): { code: ProblemCode; detail: string } {
    return { code: this.code, detail: this.message };
  }
}

/** Gives a problem back as a value, so that one item of a batch does not stop the others. */
export async function orProblem<T>(work: () => Promise<T> | T): Promise<T | Problem> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Problem) return error;
    throw error;
  }
}

/** A user's text inside a message: quoted, escaped and short. */
export const quote = (text: string): string =>
  JSON.stringify(text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text);

export const count = (n: number): string => String(n).replace(/\B(?=(\d{3})+$)/g, ',');

export const fileNotFound = (id: string): Problem =>
  new Problem('not_found', `There is no file ${quote(id)} in this space.`);

export const invalidToken = (why: string): Problem =>
  new Problem('invalid_token', `The token ${why}.`);

export function checkBatchSize(size: number, param: string): void {
  if (size <= limits.filesPerCall) return;
  throw new Problem(
    'limit_exceeded',
    `One call takes at most ${limits.filesPerCall} files, not ${size}.`,
    { param },
  );
}
