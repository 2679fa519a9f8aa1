import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { PutObjectCommand } from '@aws-sdk/client-s3';

/** Puts back the items and objects that a release wrote. */
export async function load({ items, objects }, { dynamodb, s3 }, TableName, Bucket) {
  for (const { base64, ...object } of objects)
    await s3.send(new PutObjectCommand({ Bucket, ...object, Body: Buffer.from(base64, 'base64') }));
  for (const Item of items) await dynamodb.send(new PutItemCommand({ TableName, Item }));
}
