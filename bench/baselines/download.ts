import { GetItemCommand } from '@aws-sdk/client-dynamodb';
import { dynamodb, TableName } from './aws/dynamodb.js';
import { signature } from './aws/ssm.js';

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
