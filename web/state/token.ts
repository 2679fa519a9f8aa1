const KEY = 'stowage.token';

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

/** Only for the wording of a refusal: nothing here is verified. */
export function expiryOf(token: string): number {
  try {
    const json = atob((token.split('.')[1] ?? '').replaceAll('-', '+').replaceAll('_', '/'));
    return ((JSON.parse(json) as { exp?: number }).exp ?? Infinity) * 1000;
  } catch {
    return Infinity;
  }
}
