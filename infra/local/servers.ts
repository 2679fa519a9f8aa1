import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import {
  CreateTableCommand,
  DescribeTableCommand,
  type CreateTableCommandInput,
  type DynamoDBClient,
} from '@aws-sdk/client-dynamodb';
import {
  CreateBucketCommand,
  HeadBucketCommand,
  PutBucketCorsCommand,
  PutBucketVersioningCommand,
} from '@aws-sdk/client-s3';
import { isAwsError } from '../../lib/platform/aws/environment.js';
import { everyObject, unlessMissing, type Bucket } from '../../lib/platform/storage/bucket.js';
import type { Storage } from '../../lib/platform/storage/storage.js';
import { inPackage, SetupError } from '../root.js';
import { readResources } from '../template.js';
import { corsRules } from './s3/cors.js';
import type { ServerMessage, ServerOrder } from './server-thread.js';

/** Runs s3rver or dynalite in a thread of this process, so that nothing can outlive it. */
export function startServer(order: ServerOrder, onArrival?: (key: string) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const env = { STOWAGE_THREAD: 's3' in order ? 's3' : 'dynamodb' };
    new Worker(inPackage('dist/server-thread.js'), { workerData: order, env }).on(
      'message',
      (message: ServerMessage) => {
        if ('arrival' in message) onArrival?.(message.arrival);
        else if ('refused' in message) reject(new SetupError(message.refused));
        else resolve();
      },
    );
  });
}

export async function ensureTable(client: DynamoDBClient, TableName: string): Promise<void> {
  const { BillingMode, AttributeDefinitions, KeySchema, GlobalSecondaryIndexes } =
    readResources('table')<CreateTableCommandInput>('Table');
  await client
    .send(
      new CreateTableCommand({
        TableName,
        BillingMode,
        AttributeDefinitions,
        KeySchema,
        GlobalSecondaryIndexes,
      }),
    )
    .catch((error: unknown) => {
      if (!isAwsError(error, 'ResourceInUseException')) throw error;
    });
  for (
    let tries = 0;
    (await client.send(new DescribeTableCommand({ TableName }))).Table?.TableStatus !== 'ACTIVE';
    tries++
  ) {
    if (tries === 1000) throw new Error(`The table ${TableName} did not become active.`);
    await sleep(20);
  }
}

/** Sets the buckets up on a server other than the embedded one. */
export async function ensureBuckets(
  { incoming, files }: Storage,
  origins: string[],
): Promise<void> {
  const { client } = await files.connect();
  const cors = corsRules(origins);
  for (const [{ name: Bucket }, rule] of [
    [incoming, cors.incoming],
    [files, cors.files],
  ] as const) {
    if (!(await unlessMissing(client.send(new HeadBucketCommand({ Bucket })))))
      await client.send(new CreateBucketCommand({ Bucket }));
    await client.send(
      new PutBucketCorsCommand({ Bucket, CORSConfiguration: { CORSRules: [rule] } }),
    );
  }
  const versioning = new PutBucketVersioningCommand({
    Bucket: files.name,
    VersioningConfiguration: { Status: 'Enabled' },
  });
  await client.send(versioning).catch((error: unknown) => {
    // The second is how s3rver says that it has no versioning.
    if (!isAwsError(error, 'NotImplemented', 'BucketAlreadyExists')) throw error;
  });
}

/** Raises an event for each object that is new or changed since `seen`, and gives what is there now. */
export async function noticeArrivals(
  incoming: Bucket,
  seen: Set<string>,
  onArrival: (key: string) => void,
): Promise<Set<string>> {
  const present = new Set<string>();
  for await (const objects of everyObject(incoming)) {
    for (const { key, modifiedAt } of objects) {
      present.add(`${key} ${modifiedAt}`);
      if (!seen.has(`${key} ${modifiedAt}`)) onArrival(key);
    }
  }
  return present;
}

/** Another server's events cannot reach the local queue, so its bucket is watched instead. */
export async function watchArrivals(
  incoming: Bucket,
  onArrival: (key: string) => void,
): Promise<never> {
  for (let seen = new Set<string>(); ; await sleep(200))
    seen = await noticeArrivals(incoming, seen, onArrival).catch(() => seen);
}
