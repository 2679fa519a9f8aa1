import { HOUR } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import { sameSeal, seal } from '../auth/seal.js';
import type { Secrets } from '../aws/secrets.js';
import { PRIVATE_CACHE } from '../storage/headers.js';
import { presignDownload } from '../storage/presign.js';
import type { Storage } from '../storage/storage.js';
import { RELAY_PATH } from './cdn.js';
import { stepStart, type Links, type LinkTerms } from './links.js';

interface Linking {
  storage: Storage;
  secrets: Secrets;
  now: () => number;
}

export interface RelayQuery {
  expires?: number;
  disposition?: string;
  signature?: string;
}

const relaySeal = (secret: string, key: string, { expires, disposition }: RelayQuery): string =>
  seal(secret, 'link', key, expires, disposition);

export async function checkRelay(
  { secrets, now }: Pick<Linking, 'secrets' | 'now'>,
  key: string,
  query: RelayQuery,
): Promise<void> {
  const genuine = sameSeal(
    query.signature ?? '',
    relaySeal(await secrets.get('link-secret'), key, query),
  );
  if (!genuine) throw new Problem('invalid_link', 'The link was altered or is not signed.');
  if ((query.expires ?? 0) * 1000 <= now())
    throw new Problem('invalid_link', 'The link has expired.');
}

/**
 * Links for `cdn: false`: S3 presigned GETs. Those cannot make a rendition, and die with the role
 * credentials that signed them, so renditions and long-lived links are relayed by the API.
 */
export function createBucketLinks({ storage, secrets, now }: Linking, apiUrl: string): Links {
  const lasting = (key: string): string => `${apiUrl}${RELAY_PATH}/${key}`;

  async function signed(key: string, terms: LinkTerms): Promise<string> {
    const { expiresAt, disposition } = terms;
    if (!terms.onDemand && expiresAt - now() <= HOUR) {
      return presignDownload(storage.files, key, {
        ...terms,
        signedAt: stepStart(now()),
        cacheControl: PRIVATE_CACHE,
      });
    }
    const expires = Math.floor(expiresAt / 1000);
    const signature = relaySeal(await secrets.get('link-secret'), key, { expires, disposition });
    const query = new URLSearchParams({
      ...(disposition && { disposition }),
      expires: String(expires),
      signature,
    });
    return `${lasting(key)}?${query.toString()}`;
  }

  return {
    lasting: (key) => Promise.resolve(lasting(key)),
    signed,
    signedTogether: (_, keys, expiresAt) =>
      Promise.all(keys.map((key, at) => signed(key, { expiresAt, onDemand: at > 0 }))),
  };
}
