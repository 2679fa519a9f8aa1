import { parseIncomingKey } from '../../platform/storage/keys.js';

/** The part of S3's event that matters. The sweeper sends the same. S3's test event has no records. */
export interface Arrival {
  Records?: { eventTime: string; s3: { object: { key: string } } }[];
}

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
