import { readSettings, variable } from './aws/environment.js';
import type { Queue } from './aws/queue.js';
import { createTable, type Table } from './catalog/table.js';
import type { Links } from './delivery/links.js';
import type { Secrets } from './aws/secrets.js';
import type { Notice } from './events/notice.js';
import type { ExportOrder } from './exports/jobs.js';
import type { Settings } from './settings/settings.js';
import type { Storage } from './storage/storage.js';
import type { Arrival } from './uploads/arrival.js';

/** Everything that the product depends on. Each function wires up only the part that it needs. */
export interface Services {
  settings: Settings;
  table: Table;
  storage: Storage;
  secrets: Secrets;
  links: Links;
  notices: Queue<Notice>;
  arrivals: Queue<Arrival>;
  exports: Queue<ExportOrder>;
  now: () => number;
  /** Milliseconds that a function gets to finish its own work before the sweeper steps in. */
  grace: number;
}

export type Needs<Name extends keyof Services = never> = Pick<
  Services,
  'settings' | 'table' | 'now' | 'grace' | Name
>;

export const coreServices = (): Needs => ({
  settings: readSettings(),
  table: createTable(variable('STOWAGE_TABLE')),
  now: Date.now,
  grace: Number(variable('STOWAGE_GRACE_SECONDS')) * 1000,
});
