import { useEffect, useState } from 'preact/hooks';

export interface Loaded<T> {
  /** The last value stays while the next one loads, so that the screen does not flash. */
  value?: T;
  error?: unknown;
  loading: boolean;
}

export function useLoad<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: unknown[],
): Loaded<T> {
  const key = JSON.stringify(inputs);
  const [state, setState] = useState<{ value?: T; error?: unknown; key?: string }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    load(signal).then(
      (value) => signal.aborted || setState({ value, key }),
      (error: unknown) => signal.aborted || setState({ error, key }),
    );
    return () => controller.abort();
  }, [key]);
  const loading = state.key !== key;
  return { value: state.value, error: loading ? undefined : state.error, loading };
}

export async function firstOf<T>(items: AsyncIterable<T>, most: number): Promise<T[]> {
  const taken: T[] = [];
  for await (const item of items) if (taken.push(item) === most) break;
  return taken;
}
