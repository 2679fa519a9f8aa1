import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Stowage } from '../../client/index.js';
import { Ask } from '../controls/Dialog.js';
import { Details } from '../details/Details.js';
import { Browser } from '../files/Browser.js';
import { Spaces } from '../spaces/Spaces.js';
import type { Drafts } from '../state/drafts.js';
import { useLoad } from '../state/load.js';
import { loadPage } from '../state/page.js';
import { queryOf } from '../state/query.js';
import { SessionContext, type Question, type Session, type Toast } from '../state/session.js';
import { useNavigation, type Navigation } from '../state/view.js';
import { Uploader } from '../uploads/Uploader.js';
import { Toasts, Unsaved } from './Notices.js';
import { Search } from './Search.js';
import { Sidebar } from './Sidebar.js';

const TOAST_MS = 8000;

function useShortcuts(go: Navigation['go']): void {
  useEffect(() => {
    function onKey(event: KeyboardEvent): void {
      if (event.key === 'Escape') go({ file: undefined });
      if (event.key !== '/' || (event.target as Element).matches('input, textarea, select')) return;
      event.preventDefault();
      document.querySelector<HTMLInputElement>('.search input')?.focus();
    }
    addEventListener('keydown', onKey);
    return () => removeEventListener('keydown', onKey);
  }, []);
}

export function Workspace({
  stowage,
  drafts,
  onSignOut,
}: {
  stowage: Stowage;
  drafts: Drafts;
  onSignOut: () => void;
}): JSX.Element {
  const navigation = useNavigation();
  const { view, go } = navigation;
  const [changes, setChanges] = useState(0);
  const [toast, tell] = useState<Toast>();
  const [question, ask] = useState<Question>();
  const identity = useLoad((signal) => stowage.identity({ signal }), [changes]).value;
  const session: Session = {
    ...navigation,
    ...drafts,
    ...{ stowage, changes, tell, ask },
    identity,
    may(right, file) {
      const held: string[] | undefined = file?.allowed ?? identity?.scopes;
      return held?.includes(right) ?? false;
    },
    facets: useLoad((signal) => stowage.facets({ signal }), [changes]).value,
    policies: useLoad((signal) => stowage.policies({ signal }), []).value ?? {},
    page: useLoad(
      (signal) => loadPage(stowage, view, signal),
      [queryOf(view), view.size, view.offset, view.cursor, changes],
    ),
    refresh: () => setChanges((n) => n + 1),
  };

  useShortcuts(go);
  useEffect(() => {
    const timer = toast?.progress ? undefined : setTimeout(() => tell(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);

  const showsSpaces = view.place === 'spaces';
  return (
    <SessionContext.Provider value={session}>
      <div class="workspace">
        <Sidebar onSignOut={onSignOut} />
        <main>
          <div class="topbar">
            {!showsSpaces && <Search />}
            {session.may('upload') && <Uploader />}
          </div>
          <Unsaved />
          {showsSpaces ? <Spaces /> : <Browser />}
        </main>
        {view.file && <Details id={view.file} />}
        {question && <Ask question={question} onClose={() => ask(undefined)} />}
        <Toasts toast={toast} />
      </div>
    </SessionContext.Provider>
  );
}
