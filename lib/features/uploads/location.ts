import type { Identity } from '../../content/identify/identify.js';
import type { Fetch } from '../../content/inspector/inspector.js';
import { Stopped } from '../../content/inspector/process.js';
import { Flaw } from '../../content/kind/kind.js';
import { limits, MiB } from '../../contract/limits.js';
import type { Policy } from '../../contract/policy.js';
import type { Problem } from '../../contract/problem.js';
import { familyOf } from '../../rules/media-types/family.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Needs } from '../services/services.js';

/** The image without its position, where the policy asks for that and it has one. It throws the refusal. */
export async function stripLocation(
  { inspector }: Needs<'inspector'>,
  policy: Policy,
  file: Identity & { size: number },
  fetch: Fetch,
): Promise<Buffer | undefined> {
  if (policy.location !== 'strip' || familyOf(file.type) !== 'image/') return undefined;
  const refusal = (reason: string): Problem =>
    refuse(
      policy,
      'location_not_removable',
      '{name} may show where it was taken, and that cannot be removed: {reason}.',
      { name: file.name, reason },
    );
  if (file.size > limits.decodeBytes) throw refusal(`it is over ${limits.decodeBytes / MiB} MiB`);
  return inspector.strip(file, fetch).catch((error: unknown) => {
    throw error instanceof Flaw || error instanceof Stopped ? refusal(error.message) : error;
  });
}
