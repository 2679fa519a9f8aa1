export type Invoke = <Result>(event: unknown) => Promise<Result>;

/** Lambda refused the call, as too many are running. */
export class Throttled extends Error {}

export interface FunctionOptions {
  name: string;
  /** As in serverless.yml, such as `functions/files.handler`. */
  handler: string;
  /** Seconds after which a call is stopped. */
  timeout: number;
  memorySize: number;
  /** All that the function sees. None of the user's own environment, or AWS credentials, gets in. */
  env: Record<string, string>;
  onLog: (text: string) => void;
}

/** Logs what ended a function from outside, in the form of its own log lines, and gives it as an error. */
export function reportEnd({ name, onLog }: FunctionOptions, how: string, error?: string): Error {
  const message = `The function ${name} ${how}.`;
  onLog(`${JSON.stringify({ level: 'error', message, error })}\n`);
  return new Error(error ? `${message} ${error.slice(0, 300)}` : message);
}

export const reportTimeout = (options: FunctionOptions): Error =>
  reportEnd(options, `was stopped at its timeout of ${options.timeout} seconds`);
