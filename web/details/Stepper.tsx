import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Button } from '../controls/Button.js';
import { attempt } from '../files/actions.js';
import { loadPage } from '../state/page.js';
import { useSession } from '../state/session.js';

const KEYS: Record<string, -1 | 1> = { ArrowLeft: -1, ArrowRight: 1 };

/** Goes to the neighbouring file of the listing, also on another page. */
export function Stepper({ id }: { id: string }): JSX.Element | null {
  const session = useSession();
  const { stowage, view, go } = session;
  const { items = [], prev, next } = session.page.value ?? {};
  const at = items.findIndex((file) => file.id === id);

  async function step(by: -1 | 1): Promise<void> {
    const [neighbour, cursor] = [items[at + by], by > 0 ? next : prev];
    if (at < 0 || (!neighbour && !cursor)) return;
    if (neighbour) return go({ file: neighbour.id }, 'replace');
    const place = {
      cursor: cursor ?? undefined,
      offset: Math.max(0, view.offset + (by > 0 ? items.length : -view.size)),
    };
    const page = await loadPage(stowage, { ...view, ...place });
    go({ ...place, file: page.items.at(by > 0 ? 0 : -1)?.id ?? id }, 'replace');
  }

  const latest = useRef(step);
  latest.current = step;
  useEffect(() => {
    function onKey({ key, altKey, metaKey, target }: KeyboardEvent): void {
      const by = KEYS[key];
      if (
        by &&
        !altKey &&
        !metaKey &&
        !(target as Element).matches('input, textarea, select, video, audio, pre, .scroller')
      )
        void attempt(session, () => latest.current(by));
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);

  if (at < 0) return null;
  return (
    <>
      <Button
        icon="previous"
        label="Previous file"
        tone="quiet"
        disabled={at === 0 && !prev}
        onClick={() => attempt(session, () => step(-1))}
      />
      <Button
        icon="next"
        label="Next file"
        tone="quiet"
        disabled={at === items.length - 1 && !next}
        onClick={() => attempt(session, () => step(1))}
      />
    </>
  );
}
