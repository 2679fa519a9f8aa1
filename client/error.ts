export interface ProblemBody {
  code?: string;
  detail?: string;
  param?: string;
  position?: number;
}

/** An answer other than success, or a wrong argument. `code` is the API's, or `invalid_argument`; `status` is 0 where there was no answer. */
export class StowageError extends Error {
  override readonly name = 'StowageError';
  readonly code: string;
  readonly param?: string;
  readonly position?: number;

  constructor(
    readonly status: number,
    problem: ProblemBody,
  ) {
    super(problem.detail ?? `The server answered ${status}.`);
    this.code = problem.code ?? (status === 429 ? 'too_many_requests' : 'unavailable');
    this.param = problem.param;
    this.position = problem.position;
  }
}
