import type { FilePatch } from '../../contract/file.js';
import { changesBetween } from '../../platform/catalog/history.js';
import type { StoredFile } from '../../rules/file/record.js';
import { wrongState } from '../../rules/file/states.js';
import { timeIn } from '../../rules/filter/date.js';
import { checkVisibility } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { checkMeta, checkMetaDepth, mergePatch } from '../../rules/policy/meta.js';
import { cleanFolder, cleanName, cleanTags } from '../../rules/policy/names.js';
import type { Settings } from '../../rules/settings/settings.js';
import { change, type ChangeRequest } from './change.js';
import type { Changing } from './follow-up.js';

function patched(settings: Settings, file: StoredFile, patch: FilePatch): StoredFile {
  const policy = policyNamed(settings, file.policy);
  const next = { ...file };
  if (patch.name !== undefined) next.name = cleanName(patch.name);
  if (patch.folder !== undefined) next.folder = cleanFolder(patch.folder ?? '');
  if (patch.tags !== undefined) next.tags = cleanTags(patch.tags ?? []);
  if (patch.meta !== undefined) {
    checkMetaDepth(patch.meta);
    next.meta = patch.meta ? mergePatch(file.meta, patch.meta) : {};
    checkMeta(policy, next.name, next.meta);
  }
  if (patch.focus !== undefined) next.focus = patch.focus ?? undefined;
  if (patch.expiresAt !== undefined)
    next.expiresAt = patch.expiresAt === null ? undefined : timeIn(patch.expiresAt, 'expiresAt');
  if (patch.visibility && patch.visibility !== file.visibility) {
    checkVisibility(policy, next.name, patch.visibility);
    next.visibility = patch.visibility;
  }
  if (next.name !== file.name) next.renamed = true;
  return changesBetween(file, next).length > 0 ? next : file;
}

/** `patchFor` may run more than once, each time on the latest version. */
export const editFile = (
  services: Changing,
  asked: ChangeRequest,
  patchFor: (file: StoredFile) => FilePatch,
): Promise<StoredFile> =>
  change(services, asked, 'updated', (file) => {
    if (file.view !== 'ready') throw wrongState(file, 'it cannot be edited');
    return patched(services.settings, file, patchFor(file));
  });
