import { useRef, useState } from 'preact/hooks';
import type { Progress } from '../../client/index.js';
import { messageOf, useSession } from '../state/session.js';
import type { Picked } from './dropped.js';

export interface Item extends Picked {
  key: number;
  policy?: string;
  state: 'sending' | 'checking' | 'ready' | 'sent' | 'held' | 'refused' | 'failed' | 'cancelled';
  loaded: number;
  reason?: string;
  controller: AbortController;
}

export interface UploadQueue {
  items: Item[];
  add: (picked: Picked[], policy: string | undefined) => void;
  retry: (item: Item) => void;
  clear: () => void;
}

export const isActive = ({ state }: Item): boolean => state === 'sending' || state === 'checking';

function advance(item: Item, { loaded, total, result }: Progress['file']): void {
  item.loaded = loaded;
  item.reason = result?.error?.detail;
  if (!result) item.state = loaded >= total ? 'checking' : 'sending';
  else if (result.hidden) item.state = 'sent';
  else if (result.status === 'failed')
    item.state = result.error.code === 'aborted' ? 'cancelled' : 'failed';
  else
    item.state = ({ ready: 'ready', pending: 'held', rejected: 'refused' } as const)[result.status];
}

/** Calls `work` at most once in `ms`, and always once after the last call. */
function useThrottle(work: () => void, ms: number): () => void {
  const timer = useRef<ReturnType<typeof setTimeout> | undefined>(undefined);
  return () => {
    timer.current ??= setTimeout(() => {
      timer.current = undefined;
      work();
    }, ms);
  };
}

export function useUploadQueue(): UploadQueue {
  const { stowage, refresh } = useSession();
  const [items, setItems] = useState<Item[]>([]);
  const keys = useRef(0);
  // Thousands of files report many times a second, so items change in place and are drawn now and then.
  const redraw = useThrottle(() => setItems((current) => [...current]), 80);
  const refreshSoon = useThrottle(refresh, 600);

  function send(batch: Item[], policy: string | undefined): void {
    const inputs = batch.map(({ file, folder, controller }) => ({
      name: file.name,
      data: file,
      folder,
      signal: controller.signal,
    }));
    function onProgress({ file }: Progress): void {
      const item = batch[file.index];
      if (item) advance(item, file);
      if (file.result) refreshSoon();
      redraw();
    }
    stowage.upload(inputs, { policy, onProgress, resume: localStorage }).catch((error: unknown) => {
      for (const item of batch.filter(isActive))
        Object.assign(item, { state: 'failed', reason: messageOf(error) });
      redraw();
    });
  }

  const fresh = (): Pick<Item, 'state' | 'loaded' | 'reason' | 'controller'> => ({
    state: 'sending',
    loaded: 0,
    reason: undefined,
    controller: new AbortController(),
  });
  return {
    items,
    add(picked, policy) {
      const batch = picked.map((one) => ({ ...one, ...fresh(), policy, key: ++keys.current }));
      setItems((current) => [...current, ...batch]);
      send(batch, policy);
    },
    retry(item) {
      send([Object.assign(item, fresh())], item.policy);
      redraw();
    },
    clear: () => setItems((current) => current.filter(isActive)),
  };
}
