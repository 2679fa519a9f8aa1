import type { Secrets } from '../aws/secrets.js';
import { readCdn } from './cdn.js';
import { createSigner } from './ecdsa.js';
import { MADE, type Links } from './links.js';

const REMEMBERED_SIGNATURES = 5000;
const SAFE: Record<string, string> = { '+': '-', '=': '_', '/': '~' };

const cloudFrontBase64 = (bytes: Buffer): string =>
  bytes.toString('base64').replace(/[+=/]/g, (sign) => SAFE[sign] ?? sign);

/** Browsers escape `'` themselves, which would break the signature, and `*` is a policy's wildcard. */
const escape = (text: string): string =>
  encodeURIComponent(text).replace(
    /[!'()*]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`,
  );

const seconds = (time: number): number => Math.floor(time / 1000);

const policyFor = (Resource: string, expiresAt: number): string =>
  JSON.stringify({
    Statement: [{ Resource, Condition: { DateLessThan: { 'AWS:EpochTime': seconds(expiresAt) } } }],
  });

interface Signing {
  url: string;
  /** The query parameters that vouch for a policy. */
  vouch(policy: string): string;
}

export function createCdnLinks(secrets: Secrets): Links {
  let current: { source: string; signing: Promise<Signing> } | undefined;

  async function load(): Promise<Signing> {
    const { url, keyId, generation } = await readCdn(secrets);
    const keys = JSON.parse(await secrets.get('cdn-keys')) as Record<string, string>;
    const sign = createSigner(keys[generation] ?? '');
    const remembered = new Map<string, string>();
    return {
      url,
      vouch(policy) {
        if (remembered.size >= REMEMBERED_SIGNATURES) remembered.clear();
        const signature = remembered.get(policy) ?? cloudFrontBase64(sign(policy));
        remembered.set(policy, signature);
        return `Signature=${signature}&Key-Pair-Id=${keyId}&Hash-Algorithm=SHA256`;
      },
    };
  }

  async function signing(): Promise<Signing> {
    const source = await secrets.get('cdn');
    if (current?.source !== source) current = { source, signing: load() };
    return current.signing.catch((error: unknown) => {
      current = undefined;
      throw error;
    });
  }

  return {
    lasting: async (key) => `${(await signing()).url}/${key}`,

    async signed(key, { expiresAt, disposition, made }) {
      const cdn = await signing();
      const query = [
        ...(disposition ? [`response-content-disposition=${escape(disposition)}`] : []),
        ...(made ? [MADE] : []),
      ].join('&');
      const url = `${cdn.url}/${key}${query && '?'}${query}`;
      return `${url}${query ? '&' : '?'}Expires=${seconds(expiresAt)}&${cdn.vouch(policyFor(url, expiresAt))}`;
    },

    async signedTogether(prefix, keys, expiresAt) {
      const cdn = await signing();
      const policy = policyFor(`${cdn.url}/${prefix}*`, expiresAt);
      const query = `Policy=${cloudFrontBase64(Buffer.from(policy))}&${cdn.vouch(policy)}`;
      return keys.map((key) => `${cdn.url}/${key}?${query}`);
    },
  };
}
