import { generateKeyPairSync, randomBytes } from 'node:crypto';

export const newSecret = (): string => randomBytes(32).toString('base64url');

export const newWebhookSecret = (): string => `whsec_${randomBytes(32).toString('base64')}`;

export const newCdnKey = (): string =>
  generateKeyPairSync('ec', { namedCurve: 'P-256' })
    .privateKey.export({ type: 'pkcs8', format: 'pem' })
    .toString();
