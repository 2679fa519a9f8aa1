import { readFileSync } from 'node:fs';
import { DynamoDBClient, ListTablesCommand } from '@aws-sdk/client-dynamodb';
import { S3Client } from '@aws-sdk/client-s3';
import type { Checking } from '../lib/features/upkeep/check.js';
import { createTable } from '../lib/platform/catalog/table.js';
import { bucketsOn, s3Options } from '../lib/platform/storage/storage.js';
import type { Settings } from '../lib/rules/settings/settings.js';
import type { Deployment } from './deploy/package.js';
import { stackOutputs } from './deploy/stack.js';
import { localClients } from './local/clients.js';
import { settingsPath } from './local/environment.js';
import { readLayout } from './local/layout.js';
import { SetupError } from './root.js';

/** An operator's direct access to the table and the buckets of a deployed stage, or of the local stack. */
export async function openStores(deployment?: Deployment): Promise<Checking> {
  if (deployment) {
    const { region } = deployment;
    const {
      TableName = '',
      IncomingBucketName = '',
      FilesBucketName = '',
      CdnHost,
    } = await stackOutputs(deployment);
    const s3 = new S3Client({ ...s3Options, region });
    return {
      table: createTable(TableName, new DynamoDBClient({ region })),
      storage: bucketsOn({ incoming: IncomingBucketName, files: FilesBucketName }, s3),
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
  return { table: createTable(layout.names.table, dynamodb), storage, settings, now: Date.now };
}
