import { readFileSync } from 'node:fs';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import { SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import type { Backfilling } from '../lib/features/backfill/backfill.js';
import type { Checking } from '../lib/features/upkeep/check.js';
import { createTable, type Table } from '../lib/platform/catalog/table.js';
import { bucketsOn, s3Options } from '../lib/platform/storage/storage.js';
import type { Settings } from '../lib/rules/settings/settings.js';
import type { Deployment } from './deploy/package.js';
import { stackOutputs } from './deploy/stack.js';
import { localClients, operatorOptions } from './local/clients.js';
import { settingsPath } from './local/environment.js';
import { readLayout } from './local/layout.js';
import { SetupError } from './root.js';

export interface Stores extends Checking, Backfilling {
  tableName: string;
  /** Of a deployed stage. */
  apiUrl?: string;
  /** Another table in the same place, such as a restored backup. */
  otherTable(name: string): Table;
}

const tablesOn = (
  dynamodb: DynamoDBClient,
  tableName: string,
): Pick<Stores, 'table' | 'tableName' | 'otherTable'> => ({
  tableName,
  table: createTable(tableName, dynamodb),
  otherTable: (name) => createTable(name, dynamodb),
});

const arrivalsOn = (sqs: SQSClient, QueueUrl: string | undefined): Stores['arrivals'] => ({
  async send(message, MessageGroupId) {
    if (!QueueUrl)
      throw new SetupError('This stage runs an earlier release. Deploy this one first.');
    await sqs.send(
      new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify(message), MessageGroupId }),
    );
  },
});

/** An operator's direct access to the table and the buckets of a deployed stage, or of the local stack. */
export async function openStores(deployment?: Deployment): Promise<Stores> {
  if (deployment) {
    const { region } = deployment;
    const {
      TableName = '',
      IncomingBucketName = '',
      FilesBucketName = '',
      CdnHost,
      HttpApiUrl,
      ArrivalsQueueUrl,
    } = await stackOutputs(deployment);
    const s3 = new S3Client({ ...s3Options, region });
    const dynamodb = new DynamoDBClient({ region });
    return {
      ...tablesOn(dynamodb, TableName),
      storage: bucketsOn({ incoming: IncomingBucketName, files: FilesBucketName }, s3),
      apiUrl: HttpApiUrl,
      arrivals: arrivalsOn(new SQSClient({ region }), ArrivalsQueueUrl),
      settings: { cdn: CdnHost ? {} : false },
      now: Date.now,
    };
  }
  const layout = readLayout(process.env);
  const { dynamodb, storage } = localClients(layout);
  await dynamodb.send(new ListTablesCommand()).catch(() => {
    throw new SetupError(
      `No local stack answers at ${layout.urls.dynamodb}. Start it, or pass --stage.`,
    );
  });
  const settings = JSON.parse(readFileSync(settingsPath(layout), 'utf8')) as Settings;
  const { services } = layout.urls;
  const arrivals = arrivalsOn(
    new SQSClient({ ...operatorOptions(layout), endpoint: services }),
    `${services}/ArrivalsQueue`,
  );
  return { ...tablesOn(dynamodb, layout.names.table), arrivals, storage, settings, now: Date.now };
}
