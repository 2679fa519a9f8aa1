import { SQSClient } from '@aws-sdk/client-sqs';
import { clientOptions } from './environment.js';

// Imported only on demand, as most requests send no message.
export { ChangeMessageVisibilityCommand, SendMessageCommand } from '@aws-sdk/client-sqs';

export const client = new SQSClient(clientOptions());
