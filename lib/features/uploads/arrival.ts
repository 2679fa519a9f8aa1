import { parseIncomingKey } from '../../platform/storage/keys.js';
import type { Arrival } from '../services/messages.js';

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
