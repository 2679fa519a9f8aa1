import { createPublicKey } from 'node:crypto';
import { GetParameterCommand, PutParameterCommand, type SSMClient } from '@aws-sdk/client-ssm';
import { isAwsError } from '../../lib/aws/environment.js';
import { newCdnKey, newSecret, newWebhookSecret } from '../secrets.js';
import { parameterPath, type Deployment } from './package.js';

export type Rotatable = 'jwt' | 'link' | 'webhook' | 'cdn';

export async function readParameter(
  ssm: SSMClient,
  deployment: Deployment,
  name: string,
): Promise<string | undefined> {
  try {
    return (
      await ssm.send(
        new GetParameterCommand({ Name: parameterPath(deployment, name), WithDecryption: true }),
      )
    ).Parameter?.Value;
  } catch (error) {
    if (isAwsError(error, 'ParameterNotFound')) return undefined;
    throw error;
  }
}

/**
 * Creates the secrets that are missing, and replaces the one to rotate while its predecessor stays
 * valid. Gives the generations of the CDN's keys, the one to sign with last.
 */
export async function ensureSecrets(
  ssm: SSMClient,
  deployment: Deployment,
  rotate?: Rotatable,
): Promise<string[]> {
  const read = (name: string): Promise<string | undefined> => readParameter(ssm, deployment, name);
  async function write(
    name: string,
    Value: string,
    Overwrite: boolean,
    Type: 'SecureString' | 'String' = 'SecureString',
  ): Promise<void> {
    await ssm.send(
      new PutParameterCommand({ Name: parameterPath(deployment, name), Value, Type, Overwrite }),
    );
  }

  const [jwt, link, webhook, stored] = await Promise.all(
    ['jwt-secret', 'link-secret', 'webhook-secret', 'cdn-keys'].map(read),
  );
  if (jwt && rotate === 'jwt') await write('jwt-secret-previous', jwt, true);
  if (!jwt || rotate === 'jwt') await write('jwt-secret', newSecret(), Boolean(jwt));
  if (!link || rotate === 'link') await write('link-secret', newSecret(), Boolean(link));
  if (!webhook || rotate === 'webhook')
    await write(
      'webhook-secret',
      [newWebhookSecret(), ...(webhook?.split(' ', 1) ?? [])].join(' '),
      Boolean(webhook),
    );

  let keys = Object.entries(JSON.parse(stored ?? '{}') as Record<string, string>);
  if (!stored || rotate === 'cdn') {
    keys = [...keys.slice(-1), [String(Number(keys.at(-1)?.[0] ?? 0) + 1), newCdnKey()]];
    await write('cdn-keys', JSON.stringify(Object.fromEntries(keys)), Boolean(stored));
  }
  for (const [generation, key] of keys) {
    const publicKey = createPublicKey(key).export({ type: 'spki', format: 'pem' }).toString();
    if ((await read(`public-key-${generation}`))?.trim() !== publicKey.trim())
      await write(`public-key-${generation}`, publicKey, true, 'String');
  }
  return keys.map(([generation]) => generation);
}
