import { GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import { MINUTE } from '../../contract/limits.js';
import { clientOptions, variable } from './environment.js';
import { log } from './log.js';

export type SecretName =
  'jwt-secret' | 'jwt-secret-previous' | 'link-secret' | 'webhook-secret' | 'cdn-keys' | 'cdn';

export interface Secrets {
  get(name: SecretName): Promise<string>;
  find(name: SecretName): Promise<string | undefined>;
}

const FRESH_FOR = 5 * MINUTE;

/** The SSM parameters that `STOWAGE_SECRETS` names, fetched in one call and refreshed now and then. */
export function createSecrets(client: SSMClient = new SSMClient(clientOptions())): Secrets {
  const prefix = variable('STOWAGE_SECRETS_PATH');
  const Names = variable('STOWAGE_SECRETS')
    .split(',')
    .map((name) => prefix + name);
  let values: Map<string | undefined, string | undefined> | undefined;
  let fetchedAt = 0;
  let fetching: Promise<void> | undefined;

  async function refresh(): Promise<void> {
    try {
      const { Parameters = [] } = await client.send(
        new GetParametersCommand({ Names, WithDecryption: true }),
      );
      values = new Map(Parameters.map((parameter) => [parameter.Name, parameter.Value]));
    } catch (error) {
      if (!values) throw error;
      log.warn('kept the secrets, as they could not be refreshed', { error });
    } finally {
      fetchedAt = Date.now();
      fetching = undefined;
    }
  }

  async function find(name: SecretName): Promise<string | undefined> {
    if (!values || Date.now() - fetchedAt > FRESH_FOR) await (fetching ??= refresh());
    return values?.get(prefix + name);
  }

  return {
    find,
    async get(name) {
      const value = await find(name);
      if (value !== undefined) return value;
      values = undefined;
      throw new Error(`The SSM parameter ${prefix}${name} is missing.`);
    },
  };
}
