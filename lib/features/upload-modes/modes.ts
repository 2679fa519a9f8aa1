import { limits } from '../../contract/limits.js';
import type { UploadMode, UploadTarget } from '../../contract/upload.js';
import type { FileRecord, LiveFile, PendingFile } from '../../rules/file/record.js';
import { isPending } from '../../rules/lifecycle/phase.js';
import { form } from './form.js';
import type { Mode, ModeRequest, Storing } from './mode.js';
import { multipart } from './multipart.js';
import { put } from './put.js';

const MODES: { [Name in UploadMode]: Mode<Name> } = { put, form, multipart };

export const stepsOf = <Name extends UploadMode>(name: Name): Mode<Name> => MODES[name];

/** The mode that was asked for, or else the one that suits the size. */
export const modeFor = (requested: UploadMode | undefined, size = 0): UploadMode =>
  requested ?? (size > limits.defaultPutBytes ? 'multipart' : 'put');

/** A request that names no mode has to give the sizes that the modes are chosen by, as one for `put` does. */
export const checkFitsMode = (request: ModeRequest): void =>
  stepsOf(request.mode ?? 'put').checkRequest(request);

/** Where and how to send a file's bytes. For a settled file it changes nothing: such bytes are discarded. */
export const targetFor = (
  services: Storing,
  file: LiveFile,
  requested?: UploadMode,
): Promise<UploadTarget> =>
  isPending(file)
    ? stepsOf(file.upload.mode).target(services, file, file.upload)
    : stepsOf(modeFor(requested, file.size)).target(services, file);

export const takesAnySize = ({ upload }: PendingFile): boolean =>
  stepsOf(upload.mode).takesAnySize?.(upload) ?? false;

/** Removes what a pending upload has put in the bucket so far. Any other record has nothing there. */
export async function abandonUpload(
  services: Storing,
  file: FileRecord | undefined,
): Promise<void> {
  if (isPending(file) && !file.upload.from)
    await stepsOf(file.upload.mode).abandon?.(services, file, file.upload);
}
