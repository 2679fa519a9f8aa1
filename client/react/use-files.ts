import { useCallback, useEffect, useRef, useState } from 'react';
import type { FilePage, Meta, PageQuery, Stowage, StowageFile } from '../index.js';
import { onUploads } from './changes.js';

export interface Files<M = Meta> {
  /** Those of the query before stay until the new ones have come, so that a search does not flicker. */
  files: StowageFile<M>[];
  /** With `count: true`. */
  total?: number;
  /** Some files may be missing, as while a search index is being built. */
  isPartial: boolean;
  isLoading: boolean;
  error?: Error;
  hasMore: boolean;
  loadMore: () => void;
  refresh: () => void;
}

type Query = Omit<PageQuery, 'cursor' | 'page' | 'signal'>;

/** Uploads often end in a burst. */
const PAUSE_AFTER_UPLOAD_MS = 200;

/** Loads again when the query changes, and after an upload through `useUpload` with the same client. */
export function useFiles<M = Meta>(client: Stowage<M>, query: Query = {}): Files<M> {
  // A filter becomes its text, so a query that is written anew in each render is still the same one.
  const asked = JSON.stringify(query);
  const [round, setRound] = useState(0);
  const [more, setMore] = useState({ asked, count: 1 });
  const count = more.asked === asked ? more.count : 1;
  const wanted = `${round} ${count} ${asked}`;
  const [loaded, setLoaded] = useState<{
    client?: Stowage<M>;
    asked?: string;
    wanted?: string;
    pages: FilePage<M>[];
    error?: Error;
  }>({ pages: [] });
  const kept = useRef<{ client?: Stowage<M>; from?: string; pages: FilePage<M>[] }>({ pages: [] });

  useEffect(() => {
    const stopper = new AbortController();
    const { signal } = stopper;
    const from = `${round} ${asked}`;
    async function load(): Promise<FilePage<M>[]> {
      const pages =
        kept.current.client === client && kept.current.from === from ? [...kept.current.pages] : [];
      while (pages.length < count && pages.at(-1)?.next !== null)
        pages.push(
          await client.page({
            ...(JSON.parse(asked) as Query),
            cursor: pages.at(-1)?.next ?? undefined,
            signal,
          }),
        );
      kept.current = { client, from, pages };
      return pages;
    }
    load().then(
      (pages) => signal.aborted || setLoaded({ client, asked, wanted, pages }),
      (error: Error) =>
        signal.aborted ||
        setLoaded({
          client,
          asked,
          wanted,
          error,
          pages:
            kept.current.client === client && kept.current.from === from ? kept.current.pages : [],
        }),
    );
    return () => stopper.abort();
  }, [client, asked, round, count, wanted]);

  const refresh = useCallback(() => setRound((n) => n + 1), []);
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const stop = onUploads(client, () => {
      clearTimeout(timer);
      timer = setTimeout(refresh, PAUSE_AFTER_UPLOAD_MS);
    });
    return () => {
      clearTimeout(timer);
      stop();
    };
  }, [client, refresh]);

  // Another client may be another user, whose files must not show even for a moment.
  const pages = loaded.client === client ? loaded.pages : [];
  const isLoading = loaded.client !== client || loaded.wanted !== wanted;
  function loadMore(): void {
    if (!isLoading) setMore({ asked, count: count + 1 });
    // A click during a refresh counts too, but a second click for the same page does not.
    else if (loaded.asked === asked) setMore({ asked, count: Math.max(count, pages.length + 1) });
  }
  return {
    files: pages.flatMap(({ items }) => items),
    total: pages[0]?.total?.value,
    isPartial: pages.some(({ partial }) => partial),
    isLoading,
    error: isLoading ? undefined : loaded.error,
    hasMore: Boolean(pages.at(-1)?.next),
    loadMore,
    refresh,
  };
}
