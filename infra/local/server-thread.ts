import { parentPort, workerData } from 'node:worker_threads';
import { SetupError } from '../root.js';
import type { DynamoDbOptions } from './dynamodb/server.js';
import type { S3Options } from './s3/server.js';

export type ServerOrder = { s3: S3Options } | { dynamodb: DynamoDbOptions };
export type ServerMessage = { ready: true } | { refused: string } | { arrival: string };

const order = workerData as ServerOrder;
const post = (message: ServerMessage): void => parentPort?.postMessage(message);

try {
  if ('s3' in order)
    await (await import('./s3/server.js')).serveS3(order.s3, (arrival) => post({ arrival }));
  else await (await import('./dynamodb/server.js')).serveDynamoDb(order.dynamodb);
  post({ ready: true });
} catch (error) {
  if (!(error instanceof SetupError)) throw error;
  post({ refused: error.message });
}
