import { DynamoDBClient } from '@aws-sdk/client-dynamodb';

// Each client has a file of its own, so that a baseline loads only those that it calls.

export const TableName = process.env.STOWAGE_TABLE;
export const dynamodb = new DynamoDBClient();
