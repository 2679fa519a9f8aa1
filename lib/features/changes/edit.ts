import type { FilePatch } from '../../contract/file.js';
import type { StoredFile } from '../../rules/file/record.js';
import { change, type Changed, type ChangeRequest } from './change.js';
import type { Changing } from './follow-up.js';

/** `patchFor` may run more than once, each time on the latest version. */
export const editFile = (
  services: Changing,
  asked: ChangeRequest,
  patchFor: (file: StoredFile) => FilePatch,
): Promise<Changed> => change(services, asked, { type: 'edit', patchFor });
