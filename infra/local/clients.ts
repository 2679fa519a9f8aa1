import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import { bucketsOn, s3Options, type Storage } from '../../lib/platform/storage/storage.js';
import { REGION, type Layout } from './layout.js';

export const OPERATOR = 'operator';

interface ClientOptions {
  region: string;
  credentials: ReturnType<Layout['credentials']>;
  defaultsMode: 'standard';
  retryMode: 'standard';
  useFipsEndpoint: false;
  useDualstackEndpoint: false;
}

/** All that an SDK would otherwise look up in the user's AWS files. */
export const operatorOptions = (layout: Layout): ClientOptions => ({
  region: REGION,
  credentials: layout.credentials(OPERATOR),
  defaultsMode: 'standard',
  retryMode: 'standard',
  useFipsEndpoint: false,
  useDualstackEndpoint: false,
});

/** Clients for a local stack's servers. */
export function localClients(layout: Layout): {
  dynamodb: DynamoDBClient;
  s3: S3Client;
  storage: Storage;
} {
  const common = operatorOptions(layout);
  const requestHandler = {
    ...s3Options.requestHandler,
    httpAgent: { keepAlive: true, maxSockets: 512 },
  };
  const s3 = new S3Client({
    ...s3Options,
    ...common,
    requestHandler,
    endpoint: layout.urls.s3,
    forcePathStyle: true,
  });
  const dynamodb = new DynamoDBClient({ ...common, endpoint: layout.urls.dynamodb });
  return {
    dynamodb,
    s3,
    storage: bucketsOn({ incoming: layout.names.incoming, files: layout.names.files }, s3),
  };
}
