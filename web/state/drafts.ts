import { useEffect, useState } from 'preact/hooks';
import type { Meta } from '../../client/index.js';

/** What was typed into a file's form and not yet saved. */
export interface Draft {
  fileName: string;
  typed: Record<string, string>;
  /** What the file had when the typing began, so that saving undoes nobody's later change. */
  meta: Meta;
  version?: number;
}

export interface Drafts {
  /** By file. They outlast the panel, which Escape, Back or any link may close. */
  drafts: Map<string, Draft>;
  keepDraft: (id: string, draft: Draft | undefined) => void;
}

export function useWarningOnLeaving(isNeeded: boolean): void {
  useEffect(() => {
    const warn = (event: Event): void => event.preventDefault();
    if (isNeeded) addEventListener('beforeunload', warn);
    return () => removeEventListener('beforeunload', warn);
  }, [isNeeded]);
}

export function useDrafts(): Drafts {
  const [drafts, setDrafts] = useState(new Map<string, Draft>());
  useWarningOnLeaving(drafts.size > 0);
  const keepDraft: Drafts['keepDraft'] = (id, draft) =>
    setDrafts((before) => {
      const next = new Map(before);
      if (draft) next.set(id, draft);
      else next.delete(id);
      return next;
    });
  return { drafts, keepDraft };
}
