import { DAY, limits } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { presignPut } from '../../platform/storage/presign-put.js';
import { refuseRedirect, urlLife, type Mode } from './mode.js';

/** The whole file in one presigned PUT. */
export const put: Mode<'put'> = {
  timeToUpload: DAY,
  mostBytes: limits.singleRequestBytes,
  checkRequest(request) {
    refuseRedirect(request);
    const at = request.files.findIndex((file) => file.size === undefined);
    if (at < 0) return;
    throw new Problem('invalid_request', `files[${at}].size is required.`, {
      param: `files[${at}].size`,
    });
  },
  begin: () => Promise.resolve({ mode: 'put' }),

  async target({ storage, now }, file, upload) {
    const { seconds, expiresAt } = urlLife(now(), upload?.deadline);
    const url = await presignPut(storage.incoming, incomingKey(file), file.size, seconds);
    // The length is signed, but it is not among the headers: a browser refuses to be told that one.
    return { mode: 'put', url, headers: {}, expiresAt };
  },
};
