import type { Settings } from '../../rules/settings/settings.js';
import type { Secrets } from '../aws/secrets.js';

/** The SSM parameter `cdn`. In the environment it would make `render` and the CDN depend on each other. */
export interface Cdn {
  url: string;
  distributionId: string;
  keyId: string;
  /** Which of the keys in `cdn-keys` goes with `keyId`. */
  generation: string;
}

export const readCdn = async (secrets: Secrets): Promise<Cdn> =>
  JSON.parse(await secrets.get('cdn')) as Cdn;

export const RELAY_PATH = '/v1/links';

export const lastingLink = async (
  settings: Settings,
  secrets: Secrets,
  apiUrl: string,
  key: string,
): Promise<string> => `${settings.cdn ? (await readCdn(secrets)).url : apiUrl + RELAY_PATH}/${key}`;
