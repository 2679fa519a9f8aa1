import { incomingKey, parseIncomingKey } from '../../platform/storage/keys.js';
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
