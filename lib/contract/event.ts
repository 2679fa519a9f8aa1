import type { Export } from './export.js';
import type { Action, FieldChange, StowageFile } from './file.js';

export const EVENT_TYPES = [
  'file.ready',
  'file.rejected',
  'file.updated',
  'file.trashed',
  'file.restored',
  'file.purged',
  'file.replaced',
  'file.review',
  'file.accepted',
  'export.ready',
] as const;
export type EventType = (typeof EVENT_TYPES)[number];

interface Envelope<Type extends EventType, Data> {
  /** The same on every delivery of one event. */
  id: string;
  type: Type;
  timestamp: string;
  data: Data & { space: string };
}

export type StowageEvent =
  | Envelope<`file.${Action}`, StowageFile & { changes: FieldChange[] }>
  | Envelope<'export.ready', Export>;
