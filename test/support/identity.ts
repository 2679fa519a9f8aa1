import { identify } from '../../lib/content/identify/identify.js';
import { scan } from '../../lib/content/identify/scan.js';
import { createSource } from '../../lib/content/kind/source.js';

/** What the inspector would find, without a process or a stack. `chunks` are the file as it is read. */
export async function identityOf(name, chunks, hints = {}) {
  const scanned = await scan(chunks, Infinity);
  return identify(scanned, createSource(scanned.head, scanned.size), {
    name,
    type: 'application/octet-stream',
    ...hints,
  });
}
