import { createInterface } from 'node:readline/promises';
import { InvalidArgumentError } from 'commander';
import { StowageError } from '../client/index.js';

export const EXIT = {
  failed: 1,
  usage: 2,
  refused: 3,
  denied: 4,
  notFound: 5,
  unreachable: 6,
} as const;

/** Ends the command with a message and an exit code. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly exitCode: number = EXIT.failed,
  ) {
    super(message);
  }
}

export function exitCodeOf(error: unknown): number {
  if (error instanceof Failure) return error.exitCode;
  if (!(error instanceof StowageError)) return EXIT.failed;
  const byStatus: Record<number, number> = {
    0: EXIT.unreachable,
    400: EXIT.usage,
    401: EXIT.denied,
    403: EXIT.denied,
    404: EXIT.notFound,
  };
  return byStatus[error.status] ?? (error.status < 500 ? EXIT.refused : EXIT.failed);
}

/** A file's name must not be able to move the cursor or turn the line around. */
export const plain = (text: string): string =>
  text.replace(/[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');

export const say = (text: string): void => void process.stdout.write(`${plain(text)}\n`);
export const warn = (text: string): void => void process.stderr.write(`${plain(text)}\n`);

export function report(json: boolean | undefined, value: unknown, text: string): void {
  if (json) process.stdout.write(`${JSON.stringify(value, null, 2)}\n`);
  else if (text) say(text);
}

export interface Bar {
  show(done: number, total: number | undefined, label: string): void;
  clear(): void;
}

/** Drawn on standard error, and only if that is a terminal. */
export function progressBar(): Bar {
  const { stderr } = process;
  let drawnAt = 0;
  return {
    show(done, total, label) {
      if (!stderr.isTTY || Date.now() - drawnAt < 80) return;
      drawnAt = Date.now();
      const share = total ? Math.min(1, done / total) : 0;
      const bar = '█'.repeat(Math.round(share * 24)).padEnd(24, '░');
      stderr.write(
        `\r${`${bar} ${String(Math.floor(share * 100)).padStart(3)}%  ${plain(label)}`.slice(0, (stderr.columns || 80) - 1)}\x1b[K`,
      );
    },
    clear: () => void (stderr.isTTY && stderr.write('\r\x1b[K')),
  };
}

export function wholeNumber(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number above 0.');
}

export const commaList = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(/\s*,\s*/).filter(Boolean),
];

/** Asks on the terminal. Without one, nobody can agree, so the answer is no unless `--yes` was given. */
export async function confirm(question: string, yes: boolean | undefined): Promise<boolean> {
  if (yes) return true;
  if (!process.stdin.isTTY) {
    warn(`${question} There is no terminal to ask, so pass --yes to agree.`);
    return false;
  }
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} [y/N] `).finally(() => terminal.close());
  return /^y(es)?$/i.test(answer.trim());
}
