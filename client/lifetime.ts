/** The time from a client's making, or its last `reset`, to its next `reset`. */
export interface Lifetime {
  /** Aborted by `end`. */
  signal: AbortSignal;
  /** Runs `work` with a signal that the caller's own aborts, and that `end` does. */
  during<T>(given: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T>;
  end(): void;
}

export const either = (signal: AbortSignal, other?: AbortSignal): AbortSignal =>
  AbortSignal.any(other ? [signal, other] : [signal]);

/** For work that takes no signal, such as a token function or a stream that has gone silent. */
export function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason as Error);
    signal?.addEventListener('abort', abort);
    void work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
    if (signal?.aborted) abort();
  });
}

export function createLifetime(): Lifetime {
  const whole = new AbortController();
  // Each piece of work has its own controller: Node 20 never frees what is tied to a signal that lives on.
  const running = new Set([whole]);
  return {
    signal: whole.signal,
    async during(given, work) {
      whole.signal.throwIfAborted();
      const own = new AbortController();
      running.add(own);
      const result = await work(given ? either(own.signal, given) : own.signal).finally(() =>
        running.delete(own),
      );
      // An application's own `fetch` may have ignored the signal.
      whole.signal.throwIfAborted();
      return result;
    },
    end: () => running.forEach((controller) => controller.abort()),
  };
}
