import { DAY, limits } from '../../contract/limits.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { presignForm } from '../../platform/storage/presign.js';
import type { FileFields, UploadTerms } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { urlLife, type Mode, type SendingBy, type Storing } from './mode.js';
import { roomInQuota } from './room.js';

async function sizeRange(
  services: Storing,
  file: FileFields,
  upload?: UploadTerms & SendingBy<'form'>,
): Promise<{ min: number; max: number }> {
  const policy = policyNamed(services.settings, file.policy);
  if (!upload?.anySize || !policy) return { min: file.size, max: file.size };
  // A form submitted with no file chosen sends an empty one.
  const min = Math.max(1, policy.minSize);
  const room = await roomInQuota(services, file, upload);
  const max = Math.min(
    policy.maxSize,
    upload.narrowing.maxSize ?? Infinity,
    limits.singleRequestBytes,
    room,
  );
  return { min, max: Math.max(min, max) };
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
    const terms = { ...(await sizeRange(services, file, upload)), redirect: upload?.redirect };
    const signed = await presignForm(services.storage.incoming, incomingKey(file), terms, seconds);
    return { mode: 'form', ...signed, expiresAt };
  },
};
