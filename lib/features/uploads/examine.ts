import type { Identity } from '../../content/identify/identify.js';
import type { Fetch } from '../../content/inspector/inspector.js';
import { Stopped } from '../../content/inspector/process.js';
import { Flaw, nothingFound, type Examined } from '../../content/kind/kind.js';
import { kindOf } from '../../content/kinds.js';
import type { Policy } from '../../contract/policy.js';
import { log } from '../../platform/aws/log.js';
import { checkDimensions, needsReadableContent } from '../../rules/policy/checks.js';
import { refuse } from '../../rules/policy/refusal.js';
import type { Needs } from '../services/services.js';

/** What the file's kind finds in it, held to the policy. A damaged image is refused, but not one that is only too much to decode. */
export async function examine(
  { inspector }: Needs<'inspector'>,
  policy: Policy,
  file: Identity & { size: number },
  fetch: Fetch,
): Promise<Examined> {
  const { name, type } = file;
  const kind = kindOf(type);
  if (!kind) return nothingFound();
  let isMeasured = false;
  try {
    return await inspector.examine(file, fetch, (size) => {
      checkDimensions(policy, name, size);
      isMeasured = true;
    });
  } catch (error) {
    if (!(error instanceof Flaw || error instanceof Stopped)) throw error;
    log.info('content was not read', { type, reason: error.message });
    if (!kind.mustBeWhole || !needsReadableContent(policy)) return nothingFound();
    if (error instanceof Flaw && error.code !== 'not_decoded')
      throw refuse(policy, error.code, error.message, { name, ...error.values });
    const values = { name, reason: error.message };
    if (error instanceof Stopped && error.why === 'crash')
      throw refuse(policy, 'corrupt_image', '{name} cannot be decoded: {reason}.', values);
    if (policy.image && !isMeasured)
      throw refuse(policy, 'image_dimensions', '{name} cannot be measured: {reason}.', values);
    return nothingFound();
  }
}
