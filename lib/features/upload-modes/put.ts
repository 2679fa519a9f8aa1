import { DAY, limits } from '../../contract/limits.js';
import { incomingKey } from '../../platform/storage/keys.js';
import { presignPut } from '../../platform/storage/presign.js';
import { requireSizes, urlLife, type Mode } from './mode.js';

/** The whole file in one presigned PUT. */
export const put: Mode<'put'> = {
  timeToUpload: DAY,
  mostBytes: limits.singleRequestBytes,
  checkRequest: requireSizes,
  begin: () => Promise.resolve({ mode: 'put' }),

  async target({ storage, now }, file, upload) {
    const { seconds, expiresAt } = urlLife(now(), upload?.deadline);
    const url = await presignPut(storage.incoming, incomingKey(file), file.size, seconds);
    // The length is signed, but it is not among the headers: a browser refuses to be told that one.
    return { mode: 'put', url, headers: {}, expiresAt };
  },
};
