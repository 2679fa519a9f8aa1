import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SetupError } from '../root.js';
import { newCdnKey, newSecret, newWebhookSecret } from '../secrets.js';
import { urlOf } from './http.js';

export const REGION = 'us-east-1';

export interface LocalSecrets {
  jwt: string;
  link: string;
  webhook: string;
  cdnKey: string;
  s3: string;
}

type Part = 'api' | 's3' | 'cdn' | 'dynamodb' | 'services';

/** The zips of `stowage package`, to be run as on Lambda. */
export interface Packaged {
  /** Has each zip unpacked, in a folder of its function's name. */
  folder: string;
  /** The `index.mjs` of `aws-lambda-ric`. */
  client: string;
}

/** Where the parts of a local stack are, as the environment has it. */
export interface Layout {
  data: string;
  ports: Record<Part, number>;
  urls: Record<Part, string>;
  names: { table: string; incoming: string; files: string };
  /** Seconds until the sweeper steps in, until a failed message's first retry, and that any function may run. */
  timing: { grace: number; retry: number; timeout: number };
  external: { s3: boolean; dynamodb: boolean; sqs?: string };
  packaged?: Packaged;
  secrets: LocalSecrets;
  /** Each user of the embedded S3 has a key id of its own, as each function has a role on AWS. */
  credentials(user: string): { accessKeyId: string; secretAccessKey: string };
}

type Environment = Record<string, string | undefined>;

export const dataFolder = (env: Environment): string => resolve(env.STOWAGE_DATA || '.stowage');

/** Made once and kept, so that tokens and links outlive a restart. */
export function localSecrets(env: Environment): LocalSecrets {
  const path = join(dataFolder(env), 'secrets.json');
  if (!existsSync(path)) {
    const made: LocalSecrets = {
      jwt: newSecret(),
      link: newSecret(),
      webhook: newWebhookSecret(),
      cdnKey: newCdnKey(),
      s3: newSecret(),
    };
    mkdirSync(dataFolder(env), { recursive: true });
    writeFileSync(join(dataFolder(env), '.gitignore'), '*\n');
    writeFileSync(`${path}.new`, JSON.stringify(made, null, 2), { mode: 0o600 });
    renameSync(`${path}.new`, path);
  }
  const kept = JSON.parse(readFileSync(path, 'utf8')) as LocalSecrets;
  const webhook = env.STOWAGE_WEBHOOK_SECRET || kept.webhook;
  if (
    !/^(whsec_)?([A-Za-z\d+/]{4})*([A-Za-z\d+/]{4}|[A-Za-z\d+/]{3}=|[A-Za-z\d+/]{2}==)$/.test(
      webhook,
    )
  ) {
    throw new SetupError('STOWAGE_WEBHOOK_SECRET must be whsec_ followed by base64.');
  }
  return { ...kept, jwt: env.STOWAGE_JWT_SECRET || kept.jwt, webhook };
}

export function readLayout(env: Environment): Layout {
  const api = Number(env.STOWAGE_PORT || 4000);
  if (!Number.isInteger(api) || api < 1 || api > 65_531) {
    throw new SetupError(
      `STOWAGE_PORT must be a number from 1 to 65531, not "${env.STOWAGE_PORT}".`,
    );
  }
  const ports = { api, s3: api + 1, cdn: api + 2, dynamodb: api + 3, services: api + 4 };
  const [s3, dynamodb] = [env.STOWAGE_S3_ENDPOINT, env.STOWAGE_DYNAMODB_ENDPOINT].map((url) =>
    url?.replace(/\/$/, ''),
  );
  const { STOWAGE_UNPACKED_ZIPS: folder, STOWAGE_RUNTIME_CLIENT: client } = env;
  const secrets = localSecrets(env);
  const name = env.STOWAGE_NAMESPACE || 'stowage';
  return {
    names: { table: name, incoming: `${name}-incoming`, files: `${name}-files` },
    timing: {
      grace: Number(env.STOWAGE_GRACE_SECONDS || 10),
      retry: Number(env.STOWAGE_RETRY_SECONDS || 1),
      timeout: Number(env.STOWAGE_TIMEOUT_SECONDS || Infinity),
    },
    data: dataFolder(env),
    ports,
    urls: {
      api: urlOf(api),
      s3: s3 || urlOf(ports.s3),
      cdn: urlOf(ports.cdn),
      dynamodb: dynamodb || urlOf(ports.dynamodb),
      services: urlOf(ports.services),
    },
    external: { s3: Boolean(s3), dynamodb: Boolean(dynamodb), sqs: env.STOWAGE_SQS_ENDPOINT },
    packaged: folder && client ? { folder, client } : undefined,
    secrets,
    credentials: (user) =>
      s3
        ? {
            accessKeyId: env.STOWAGE_S3_ACCESS_KEY || 'test',
            secretAccessKey: env.STOWAGE_S3_SECRET_KEY || 'testsecret',
          }
        : { accessKeyId: `stowage${user}`, secretAccessKey: secrets.s3 },
  };
}
