import type { StowageEvent } from '../../contract/event.js';

// What travels on each queue. Messages outlive a deployment, so these shapes are part of the stored format.

/** The part of S3's event that matters. The sweeper sends the same. S3's test event has no records. */
export interface Arrival {
  Records?: { eventTime: string; s3: { object: { key: string } } }[];
  /** It was sent in its space's group, so the queue has given other spaces their share first. */
  inTurn?: true;
  /** In place of records: a stored file to read again, unless it has been since `examinedAt`. */
  backfill?: { space: string; id: string; examinedAt?: number };
}

/** What the `notify` function is asked to do. */
export type Notice =
  | { kind: 'event'; event: StowageEvent; publicKey?: string }
  | { kind: 'webhook'; event: StowageEvent; url: string }
  | { kind: 'invalidation'; prefix: string }
  /** A file's facts have changed, which is no event. */
  | { kind: 'indexing'; space: string };

/** Asks for all that begins with `prefix` to be dropped from the CDN's cache. */
export interface Invalidation {
  prefix: string;
}

export interface ExportOrder {
  space: string;
  id: string;
}

/** It is out of date once the job has been written again, so only one function works on a job. */
export interface JobOrder {
  space: string;
  id: string;
  writes: number;
}

/** Asks for a space's changes to be gathered into its search index, unless it says otherwise. */
export interface IndexOrder {
  space: string;
  merge?: true;
  /** The name of an object that a query could not read. */
  damaged?: string;
}
