import { createHash } from 'node:crypto';

// Every label and every content holds a word that occurs nowhere else. Wherever that word turns
// up, its file has been shown.

export const labelMarkersIn = (value) => JSON.stringify(value).match(/label\d{4}x/g) ?? [];

export function newMarkers() {
  let count = 0;
  const next = (kind) => `${kind}${String(count++).padStart(4, '0')}x`;
  const byHash = new Map();

  return {
    label: () => next('label'),
    /** Bytes of this size. Every upload claims to be text, which binary ones turn out not to be. */
    content(size, isBinary) {
      const marker = next('bytes');
      const bytes = Buffer.from(`${isBinary ? '\0\x01\x02 ' : ''}${marker}`.padEnd(size));
      byHash.set(createHash('sha256').update(bytes).digest('hex'), marker);
      return bytes;
    },
    /** The marker in the content that has this SHA-256. */
    inContent: (sha256) => byHash.get(sha256),
  };
}
