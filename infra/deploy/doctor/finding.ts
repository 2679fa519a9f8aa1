/** A `problem` would make the deployment fail. A `warning` would not, or cannot be known to. */
export type Verdict =
  | { status: 'ok'; detail: string }
  | { status: 'warning' | 'problem'; detail: string; advice: string };

export type Finding = Verdict & { check: string };

export const ok = (detail: string): Verdict => ({ status: 'ok', detail });

export const warning = (detail: string, advice: string): Verdict => ({
  status: 'warning',
  detail,
  advice,
});

export const problem = (detail: string, advice: string): Verdict => ({
  status: 'problem',
  detail,
  advice,
});

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message || error.name : String(error);
