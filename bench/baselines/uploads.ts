import { randomUUID } from 'node:crypto';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { dynamodb, TableName } from './aws/dynamodb.js';
import { INCOMING, s3 } from './aws/s3.js';
import { signingKey } from './aws/ssm.js';

/** A `PutItem` and a presigned PUT. */
export async function handler({ body }: { body: string }): Promise<object> {
  const Key = randomUUID();
  await signingKey();
  await dynamodb.send(
    new PutItemCommand({
      TableName,
      Item: { pk: { S: '#bare' }, sk: { S: Key }, request: { S: body } },
    }),
  );
  const url = await getSignedUrl(
    s3,
    new PutObjectCommand({ Bucket: INCOMING, Key, ContentLength: 4 }),
    { signableHeaders: new Set(['content-length']) },
  );
  return { statusCode: 200, body: JSON.stringify({ url }) };
}
