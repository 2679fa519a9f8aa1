import { invalidArgument } from './arguments.js';

/** In the API's own form, which the client reads. */
export const refusal = (status: number, code: string, detail: string): Response =>
  Response.json({ status, code, detail }, { status });

/** It is looked up at each request, since a framework may load a route while it builds, without the environment. */
export function setting(given: string | undefined, option: string, variable: string): string {
  const value = given ?? (typeof process === 'undefined' ? undefined : process.env[variable]);
  if (value) return value;
  throw invalidArgument(
    option,
    `is missing. Pass it, or set ${variable}: \`stowage init\` writes that into .env`,
  );
}
