import { readFileSync } from 'node:fs';
import type { Settings } from '../../rules/settings/settings.js';

export function variable(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment variable ${name} is not set.`);
  return value;
}

export function readSettings(): Settings {
  // Checked when the stack was started or packaged.
  return JSON.parse(readFileSync(variable('STOWAGE_SETTINGS'), 'utf8')) as Settings;
}

interface ClientOptions {
  maxAttempts: number;
  requestHandler: { connectionTimeout: number; socketTimeout: number };
}

/** The SDK's default is to wait for ever on a connection that has gone silent. */
export const clientOptions = (silenceSeconds = 8): ClientOptions => ({
  maxAttempts: 4,
  requestHandler: { connectionTimeout: 20_000, socketTimeout: silenceSeconds * 1000 },
});

export const isAwsError = (error: unknown, ...names: string[]): error is Error =>
  names.includes((error as Partial<Error> | undefined)?.name ?? '');

export function lazy<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}
