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

  /** An application may have this class twice: from both packages, or as an ES module and as CommonJS. */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return (value as Error | undefined)?.name === 'StowageError';
  }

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
