import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type {
  Allowed,
  Facets,
  Identity,
  Policy,
  Stowage,
  StowageFile,
} from '../../client/index.js';
import type { Drafts } from './drafts.js';
import type { Loaded } from './load.js';
import type { ShownPage } from './page.js';
import type { Navigation } from './view.js';

export interface Toast {
  text: string;
  failed?: boolean;
  undo?: () => void;
  /** With this, it stays until another takes its place. */
  progress?: { done: number; total?: number };
}

export interface Question {
  title: string;
  warning?: string;
  /** The label of a text field to fill in, and what that starts with. */
  field?: string;
  value?: string;
  required?: boolean;
  /** The only text that is taken. */
  expected?: string;
  action: string;
  answer: (text: string) => unknown;
}

export interface Session extends Navigation, Drafts {
  stowage: Stowage;
  identity?: Identity;
  /** Whether the token has a scope or, given a file, whether it may do that to the file. Its rules may refuse a single file. */
  may: (right: Identity['scopes'][number] | Allowed, file?: StowageFile) => boolean;
  facets?: Facets;
  policies: Record<string, Policy>;
  page: Loaded<ShownPage>;
  /** Goes up when stored files have changed, so that what shows them loads again. */
  changes: number;
  ask: (question: Question) => void;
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
