import { createPublicKey } from 'node:crypto';
import type { Cdn } from '../../lib/platform/links/cdn.js';
import { digest } from '../../lib/rules/file/ids.js';
import { newCdnKey, newSecret, newWebhookSecret } from '../secrets.js';
import type { Parameters } from './parameters.js';

export type Rotatable = 'jwt' | 'link' | 'webhook' | 'cdn';

const NAMES: Record<Rotatable, string> = {
  jwt: 'jwt-secret',
  link: 'link-secret',
  webhook: 'webhook-secret',
  cdn: 'cdn-keys',
};

/** The rotations that no deployment has finished, each with a hash of the value that it replaces. */
type Unfinished = Partial<Record<Rotatable, string>>;
const UNFINISHED = 'rotations';

const readUnfinished = async (parameters: Parameters): Promise<Unfinished> =>
  JSON.parse((await parameters.read(UNFINISHED)) ?? '{}') as Unfinished;

const hashOf = (secret: string): string => digest(secret, 20);

/** The CDN's keys with their generations, oldest first. */
const cdnKeysIn = (value = '{}'): [generation: string, key: string][] =>
  Object.entries(JSON.parse(value) as Record<string, string>);

/** A secret's next value. That of a webhook or the CDN keeps the newest one so far beside it. */
function successor(secret: Rotatable, current?: string): string {
  if (secret === 'webhook')
    return [newWebhookSecret(), ...(current?.split(' ', 1) ?? [])].join(' ');
  if (secret !== 'cdn') return newSecret();
  const kept = cdnKeysIn(current).slice(-1);
  const generation = Number(kept[0]?.[0] ?? 0) + 1;
  return JSON.stringify({ ...Object.fromEntries(kept), [generation]: newCdnKey() });
}

/** The functions still sign with an older key than the newest, which the next rotation would drop. */
async function awaitsDeployment(parameters: Parameters, keys: string): Promise<boolean> {
  const deployed = await parameters.read('cdn');
  if (!deployed) return false;
  return (JSON.parse(deployed) as Cdn).generation !== cdnKeysIn(keys).at(-1)?.[0];
}

/** Replaces a secret once, however often the deployment has to be tried. Gives its new value. */
async function rotate(parameters: Parameters, secret: Rotatable, current: string): Promise<string> {
  const unfinished = await readUnfinished(parameters);
  const replaced = unfinished[secret] !== undefined && unfinished[secret] !== hashOf(current);
  if (replaced || (secret === 'cdn' && (await awaitsDeployment(parameters, current))))
    return current;
  await parameters.writePlain(
    UNFINISHED,
    JSON.stringify({ ...unfinished, [secret]: hashOf(current) }),
  );
  if (secret === 'jwt') await parameters.replace('jwt-secret-previous', current);
  const next = successor(secret, current);
  await parameters.replace(NAMES[secret], next);
  return next;
}

async function ensure(
  parameters: Parameters,
  secret: Rotatable,
  rotating: boolean,
): Promise<string> {
  const current = await parameters.read(NAMES[secret]);
  if (current) return rotating ? rotate(parameters, secret, current) : current;
  const first = successor(secret);
  await parameters.create(NAMES[secret], first);
  return first;
}

/**
 * Creates the secrets that are missing, and replaces the one to rotate while its predecessor stays
 * valid. Gives the generations of the CDN's keys, the one to sign with last.
 */
export async function ensureSecrets(
  parameters: Parameters,
  rotating?: Rotatable,
): Promise<string[]> {
  for (const secret of ['jwt', 'link', 'webhook'] as const)
    await ensure(parameters, secret, secret === rotating);
  const keys = cdnKeysIn(await ensure(parameters, 'cdn', rotating === 'cdn'));
  for (const [generation, key] of keys) {
    const name = `public-key-${generation}`;
    const publicKey = createPublicKey(key).export({ type: 'spki', format: 'pem' }).toString();
    if ((await parameters.read(name))?.trim() !== publicKey.trim())
      await parameters.writePlain(name, publicKey);
  }
  return keys.map(([generation]) => generation);
}

/** Call it once a deployment has succeeded. Gives the secrets that were replaced since the last one. */
export async function finishRotations(parameters: Parameters): Promise<Rotatable[]> {
  const unfinished = await readUnfinished(parameters);
  const rotated: Rotatable[] = [];
  for (const secret of Object.keys(unfinished) as Rotatable[]) {
    const current = await parameters.read(NAMES[secret]);
    if (hashOf(current ?? '') !== unfinished[secret]) rotated.push(secret);
  }
  if (Object.keys(unfinished).length > 0) await parameters.writePlain(UNFINISHED, '{}');
  return rotated;
}
