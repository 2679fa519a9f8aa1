import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Stowage } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Icon } from '../controls/Icon.js';
import { LiveInput } from '../controls/LiveInput.js';
import { Details } from '../details/Details.js';
import { Browser } from '../files/Browser.js';
import { useLoad } from '../state/load.js';
import { SessionContext, type Session, type Toast } from '../state/session.js';
import type { Claims } from '../state/token.js';
import { useNavigation } from '../state/view.js';
import { Uploader } from '../uploads/Uploader.js';
import { Sidebar } from './Sidebar.js';

const TOAST_MS = 8000;

export function Workspace({
  stowage,
  claims,
  onSignOut,
}: {
  stowage: Stowage;
  claims: Claims;
  onSignOut: () => void;
}): JSX.Element {
  const navigation = useNavigation();
  const { view, go } = navigation;
  const [revision, setRevision] = useState(0);
  const [toast, tell] = useState<Toast>();
  const facets = useLoad((signal) => stowage.facets({ signal }), [revision]).value;
  const policies = useLoad((signal) => stowage.policies({ signal }), []).value ?? {};
  const session: Session = {
    ...navigation,
    stowage,
    facets,
    policies,
    revision,
    refresh: () => setRevision((n) => n + 1),
    tell,
  };

  useEffect(() => {
    const timer = setTimeout(() => tell(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [toast]);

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

  return (
    <SessionContext.Provider value={session}>
      <div class="workspace">
        <Sidebar claims={claims} onSignOut={onSignOut} />
        <main>
          <div class="topbar">
            <div class="search" role="search">
              <Icon name="search" />
              <LiveInput
                type="search"
                label="Search"
                placeholder="Search names, folders, tags and metadata"
                value={view.q}
                onValue={(q) => go({ q })}
              />
            </div>
            <Uploader />
          </div>
          <Browser />
        </main>
        {view.file && <Details key={view.file} id={view.file} />}
        <div class="toasts" role="status">
          {toast && (
            <p class={toast.failed ? 'toast failed' : 'toast'}>
              {toast.text}
              {toast.undo && <Button onClick={toast.undo}>Undo</Button>}
            </p>
          )}
        </div>
      </div>
    </SessionContext.Provider>
  );
}
