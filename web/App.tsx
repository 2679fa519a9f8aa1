import type { JSX } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import { createClient } from '../client/index.js';
import { SignIn } from './shell/SignIn.js';
import { Workspace } from './shell/Workspace.js';
import { useDrafts } from './state/drafts.js';
import { currentToken, expiryOf, keepToken } from './state/token.js';

export function App({ apiUrl }: { apiUrl: string }): JSX.Element {
  const [token, setToken] = useState(currentToken);
  // Here, so that they outlast a token that expires.
  const drafts = useDrafts();
  const [refused, setRefused] = useState(false);

  function use(next: string | undefined): void {
    keepToken(next);
    setToken(next);
    setRefused(false);
  }

  useEffect(() => {
    const adopt = (): void => use(currentToken());
    addEventListener('hashchange', adopt);
    return () => removeEventListener('hashchange', adopt);
  }, []);

  const stowage = useMemo(() => {
    async function watched(...request: Parameters<typeof fetch>): Promise<Response> {
      const response = await fetch(...request);
      if (response.status === 401) setRefused(true);
      return response;
    }
    return createClient({ url: apiUrl, token: token ?? '', fetch: watched });
  }, [apiUrl, token]);

  if (token && !refused)
    return (
      <Workspace key={token} stowage={stowage} drafts={drafts} onSignOut={() => use(undefined)} />
    );
  const expired = token !== undefined && expiryOf(token) <= Date.now();
  return (
    <SignIn
      problem={
        !refused ? undefined : expired ? 'Your token has expired.' : 'The token was refused.'
      }
      onToken={use}
    />
  );
}
