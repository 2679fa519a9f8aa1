import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Facets, Policy, Stowage } from '../../client/index.js';
import type { Navigation } from './view.js';

export interface Toast {
  text: string;
  failed?: boolean;
  undo?: () => void;
}

export interface Session extends Navigation {
  stowage: Stowage;
  facets?: Facets;
  policies: Record<string, Policy>;
  /** Goes up when stored files have changed, so that what shows them loads again. */
  revision: number;
  refresh: () => void;
  tell: (toast: Toast) => void;
}

export const SessionContext = createContext<Session | undefined>(undefined);

export function useSession(): Session {
  const session = useContext(SessionContext);
  if (!session) throw new Error('This component needs a Workspace around it.');
  return session;
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);
