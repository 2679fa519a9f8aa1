const KEY = 'stowage.token';

export interface Claims {
  sub?: string;
  space?: string;
  exp?: number;
}

export function keepToken(token: string | undefined): void {
  if (token) localStorage.setItem(KEY, token);
  else localStorage.removeItem(KEY);
}

/** A sign-in link brings its token in the fragment, which no server sees. It is taken out of the address at once. */
export function currentToken(): string | undefined {
  const given = new URLSearchParams(location.hash.slice(1)).get('token');
  if (given) {
    keepToken(given);
    history.replaceState(null, '', location.pathname + location.search);
  }
  return localStorage.getItem(KEY) ?? undefined;
}

/** For display only: nothing here is verified. */
export function claimsOf(token: string): Claims {
  try {
    const bytes = atob((token.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'));
    return {
      ...(JSON.parse(
        new TextDecoder().decode(Uint8Array.from(bytes, (char) => char.charCodeAt(0))),
      ) as Claims),
    };
  } catch {
    return {};
  }
}
