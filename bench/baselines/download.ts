import { GetItemCommand } from '@aws-sdk/client-dynamodb';
import { dynamodb, signature, TableName } from './aws.js';

export { S3Client } from '@aws-sdk/client-s3';

/** A `GetItem` and a signature. */
export async function handler({ space, id }: { space: string; id: string }): Promise<object> {
  const { Item } = await dynamodb.send(
    new GetItemCommand({
      TableName,
      Key: { pk: { S: space }, sk: { S: id } },
      ConsistentRead: true,
    }),
  );
  return { statusCode: Item ? 302 : 404, headers: { location: await signature(id) } };
}
