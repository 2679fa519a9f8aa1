import type { Inspector } from '../../content/inspector/inspector.js';
import { readSettings, variable } from '../../platform/aws/environment.js';
import type { Queue } from '../../platform/aws/queue.js';
import type { Secrets } from '../../platform/aws/secrets.js';
import { createTable, type Table } from '../../platform/catalog/table.js';
import type { Links } from '../../platform/links/links.js';
import type { Storage } from '../../platform/storage/storage.js';
import type { Settings } from '../../rules/settings/settings.js';
import type { Arrival, ExportOrder, IndexOrder, JobOrder, Notice } from './messages.js';

/** Everything that the product depends on. Each function wires up only the part that it needs. */
export interface Services {
  settings: Settings;
  table: Table;
  storage: Storage;
  secrets: Secrets;
  links: Links;
  inspector: Inspector;
  notices: Queue<Notice>;
  arrivals: Queue<Arrival>;
  exports: Queue<ExportOrder>;
  jobs: Queue<JobOrder>;
  indexing: Queue<IndexOrder>;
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
