import { setTimeout as sleep } from 'node:timers/promises';
import type { Stowage, StowageFile } from '../../client/index.js';

/** What the steps share. */
export interface Trial {
  stowage: Stowage;
  apiUrl: string;
  policy?: string;
  /** Marks this run's files, so that they can be found and purged. */
  tag: string;
  startedAt: Date;
  /** A PNG, and the file that it became. */
  data: Buffer;
  file: StowageFile;
  /** Files to purge at the end. */
  ids: Set<string>;
}

export interface Step<Given = Trial> {
  /** What a user would see. */
  name: string;
  /** What AWS has to do for that, and no emulator can confirm. */
  assumes: string;
  run(given: Given): Promise<void>;
}

/** The step does not apply to this stage. The message says why. */
export class NotApplicable extends Error {}

export function check(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Error(otherwise);
}

export interface Answer {
  status: number;
  headers: Headers;
  bytes: Buffer;
}

export async function ask(url: string | undefined, options?: RequestInit): Promise<Answer> {
  check(url, 'The file has no link.');
  const response = await fetch(url, { signal: AbortSignal.timeout(40_000), ...options });
  const { status, headers } = response;
  return { status, headers, bytes: Buffer.from(await response.arrayBuffer()) };
}

export function checkStatus({ status, bytes }: Answer, expected: number, what: string): void {
  // S3 and CloudFront say why in XML.
  const reason = status >= 400 && /<Message>(.*?)</.exec(bytes.toString())?.[1];
  check(
    status === expected,
    `${what} was answered with ${status}, not ${expected}. ${reason || ''}`.trim(),
  );
}

/** Repeats `work` until it passes, for what AWS does only after a while. */
export async function within(seconds: number, work: () => Promise<void>): Promise<void> {
  const deadline = Date.now() + seconds * 1000;
  for (let pause = 100; ; pause = Math.min(pause * 2, 2000)) {
    try {
      return await work();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(pause);
    }
  }
}

export const isCdnLink = (signedUrl: string): boolean => signedUrl.includes('Key-Pair-Id=');
