import { DAY, limits } from '../../contract/limits.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { presignForm } from '../../platform/storage/presign.js';
import type { FileFields, UploadTerms } from '../../rules/file/record.js';
import { narrow } from '../../rules/policy/grant.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { urlLife, type Mode, type SendingBy, type Storing } from './mode.js';

function sizeRange(
  { settings }: Storing,
  file: FileFields,
  upload?: UploadTerms & SendingBy<'form'>,
): { min: number; max: number } {
  const policy = policyNamed(settings, file.policy);
  if (!upload?.anySize || !policy) return { min: file.size, max: file.size };
  return {
    // A form submitted with no file chosen sends an empty one.
    min: Math.max(1, policy.minSize),
    max: Math.min(narrow(policy, upload.narrowing).maxSize, limits.singleRequestBytes),
  };
}

/** An HTML form that posts to the bucket. It may be issued before its file is chosen. */
export const form: Mode<'form'> = {
  timeToUpload: DAY,
  mostBytes: limits.singleRequestBytes,
  checkRequest: () => undefined,
  begin: (_services, _file, { size, redirect }) =>
    Promise.resolve({ mode: 'form', anySize: size === undefined || undefined, redirect }),
  takesAnySize: ({ anySize }) => anySize === true,

  async target(services, file, upload) {
    const { seconds, expiresAt } = urlLife(services.now(), upload?.deadline);
    const terms = { ...sizeRange(services, file, upload), redirect: upload?.redirect };
    const signed = await presignForm(services.storage.incoming, incomingKey(file), terms, seconds);
    return { mode: 'form', ...signed, expiresAt };
  },
};
