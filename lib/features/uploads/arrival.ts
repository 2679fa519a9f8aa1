import { log } from '../../platform/aws/log.js';
import type { Location } from '../../platform/storage/copy.js';
import { incomingKey, originalKey, parseIncomingKey } from '../../platform/storage/keys.js';
import type { PendingFile } from '../../rules/file/record.js';
import type { Arrival } from '../services/messages.js';
import type { Needs } from '../services/services.js';

export const arrivalOf = (key: string, time: number): Arrival => ({
  Records: [{ eventTime: new Date(time).toISOString(), s3: { object: { key } } }],
});

export function uploadsIn({
  Records = [],
}: Arrival): { space: string; id: string; arrivedAt: number }[] {
  return Records.flatMap(({ eventTime, s3 }) => {
    // Keys come encoded as in a form.
    const upload = parseIncomingKey(new URLSearchParams(`key=${s3.object.key}`).get('key') ?? '');
    return upload ? [{ ...upload, arrivedAt: Date.parse(eventTime) }] : [];
  });
}

/** Queues a validation in its space's group. S3's own events have none, so SQS cannot share them out fairly. */
export const queueInTurn = (
  { arrivals }: Needs<'arrivals'>,
  upload: { space: string; id: string },
  arrivedAt: number,
): Promise<void> =>
  arrivals.send({ ...arrivalOf(incomingKey(upload), arrivedAt), inTurn: true }, upload.space);

/** The same for bytes that raise no event, as they are stored already. The record is due, so the sweeper makes up for a failure. */
export const queueOrLeave = (
  services: Needs<'arrivals'>,
  upload: { space: string; id: string },
): Promise<void> =>
  queueInTurn(services, upload, services.now()).catch((error: unknown) =>
    log.warn('a validation was left to the sweeper', { error }),
  );

/** Where an upload's bytes are taken from. */
export const sourceOf = ({ storage }: Needs<'storage'>, file: PendingFile): Location =>
  file.upload.from
    ? {
        bucket: storage.files,
        key: originalKey({ ...file, id: file.upload.from.id }, file.upload.from.objectName),
      }
    : { bucket: storage.incoming, key: incomingKey(file) };
