export { SQSClient } from '@aws-sdk/client-sqs';
export { handler, S3Client } from './download.js';
