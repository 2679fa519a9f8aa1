import { NeedsMoreTime } from '../../content/inspector/inspector.js';
import { MiB, SECOND } from '../../contract/limits.js';
import type { PendingFile } from '../../rules/file/record.js';
import { reexamine } from '../backfill/reexamine.js';
import type { Arrival } from '../services/messages.js';
import type { Needs } from '../services/services.js';
import { takesAnySize } from '../upload-modes/modes.js';
import { queueInTurn, uploadsIn } from './arrival.js';
import { validate, type Arrived } from './validate.js';

type Receiving = Needs<'storage' | 'notices' | 'arrivals' | 'inspector'>;

/** An event that is older than this has waited behind others. */
const BACKLOG_AGE = 2 * SECOND;
const LARGEST_QUICK = 32 * MiB;
const QUICK_SECONDS = 2;

const isQuick = (file: PendingFile): boolean => file.size <= LARGEST_QUICK && !takesAnySize(file);

/** False where the upload has to wait for its turn: there is a backlog, or it is large or turns out slow to read. */
async function settleAtOnce(services: Receiving, upload: Arrived): Promise<boolean> {
  if (services.now() - upload.arrivedAt > BACKLOG_AGE) return false;
  const hurried = { ...services, inspector: services.inspector.hurried(QUICK_SECONDS) };
  try {
    return (await validate(hurried, upload, isQuick)) === 'done';
  } catch (error) {
    // The inspector's process was stopped.
    if (error instanceof NeedsMoreTime) return false;
    throw error;
  }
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
    if (arrival.inTurn) await validate(services, upload);
    else if (!(await settleAtOnce(services, upload)))
      await queueInTurn(services, upload, upload.arrivedAt);
  }
}
