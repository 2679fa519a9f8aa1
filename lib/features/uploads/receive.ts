import { NeedsMoreTime } from '../../content/inspector/inspector.js';
import { MiB, SECOND } from '../../contract/limits.js';
import type { PendingFile } from '../../rules/file/record.js';
import { reexamine } from '../backfill/reexamine.js';
import type { Arrival } from '../services/messages.js';
import type { Needs } from '../services/services.js';
import { takesAnySize } from '../upload-modes/modes.js';
import { queueInTurn, uploadsIn } from './arrival.js';
import { validate } from './validate.js';

type Receiving = Needs<'storage' | 'notices' | 'arrivals' | 'inspector'>;

/** An event that is older than this has waited behind others. */
const BACKLOG_AGE = 2 * SECOND;
const LARGEST_QUICK = 32 * MiB;
const QUICK_SECONDS = 2;

function requireQuick(file: PendingFile): void {
  if (file.size > LARGEST_QUICK || takesAnySize(file)) throw new NeedsMoreTime();
}

/**
 * S3's events come in one line for all spaces. While there is no backlog, a file that is quick to
 * check is settled at once. Any other is queued again in its space's group, which takes a moment, so
 * one space's many, large or slow files never keep another's waiting.
 */
export async function receive(services: Receiving, arrival: Arrival): Promise<void> {
  services.inspector.warm();
  if (arrival.backfill) return reexamine(services, arrival.backfill);
  for (const upload of uploadsIn(arrival)) {
    if (arrival.inTurn) {
      await validate(services, upload);
      continue;
    }
    try {
      if (services.now() - upload.arrivedAt > BACKLOG_AGE) throw new NeedsMoreTime();
      await validate(
        { ...services, inspector: services.inspector.hurried(QUICK_SECONDS) },
        upload,
        requireQuick,
      );
    } catch (error) {
      if (!(error instanceof NeedsMoreTime)) throw error;
      await queueInTurn(services, upload, upload.arrivedAt);
    }
  }
}
