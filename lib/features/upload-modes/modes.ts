import { HOUR, limits, MiB } from '../../contract/limits.js';
import type { UploadTarget } from '../../contract/upload.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { presignForm, presignPut } from '../../platform/storage/presign.js';
import { iso, type LiveFile } from '../../rules/file/record.js';
import { narrow, policyNamed } from '../../rules/policy/grant.js';
import type { Needs } from '../services/services.js';

export const UPLOAD_URL_SECONDS = HOUR / 1000;

/** 20 GiB make 2,560 such parts, well inside S3's 10,000. */
export const PART_SIZE = 8 * MiB;

export const partCount = (size: number): number => Math.max(1, Math.ceil(size / PART_SIZE));

function formSizes({ settings }: Needs, file: LiveFile): { min: number; max: number } {
  const policy = policyNamed(settings, file.policy);
  if (file.view !== 'pending' || !file.upload.anySize || !policy)
    return { min: file.size, max: file.size };
  // A form submitted with no file chosen sends an empty one.
  return {
    min: Math.max(1, policy.minSize),
    max: Math.min(narrow(policy, file.upload.narrowing).maxSize, limits.singleRequestBytes),
  };
}

/** Where and how to send a file's bytes. For a settled file it changes nothing: such bytes are discarded. */
export async function targetFor(
  services: Needs<'storage'>,
  file: LiveFile,
  requested?: UploadTarget['mode'],
): Promise<UploadTarget> {
  const { incoming } = services.storage;
  const upload = file.view === 'pending' ? file.upload : undefined;
  const mode =
    upload?.mode ?? requested ?? (file.size > limits.defaultPutBytes ? 'multipart' : 'put');
  if (mode === 'multipart') return { mode, partSize: PART_SIZE, partCount: partCount(file.size) };

  const now = services.now();
  const seconds = Math.max(
    1,
    Math.min(UPLOAD_URL_SECONDS, Math.floor(((upload?.deadline ?? Infinity) - now) / 1000)),
  );
  const expiresAt = iso(now - (now % 1000) + seconds * 1000);
  if (mode === 'put') {
    // The length is signed, and clients set that header themselves: a browser refuses to be told it.
    return {
      mode,
      url: await presignPut(incoming, incomingKey(file), file.size, seconds),
      headers: {},
      expiresAt,
    };
  }
  const form = await presignForm(
    incoming,
    incomingKey(file),
    { ...formSizes(services, file), redirect: upload?.redirect },
    seconds,
  );
  return { mode, ...form, expiresAt };
}
