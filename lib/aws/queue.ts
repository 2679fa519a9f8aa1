import { ChangeMessageVisibilityCommand, SendMessageCommand, SQSClient } from '@aws-sdk/client-sqs';
import { clientOptions, lazy, variable } from './environment.js';

export interface Queue<Message> {
  /** SQS shares its consumers fairly between groups, so one group's backlog does not hold up the rest. */
  send(message: Message, group?: string): Promise<void>;
  retryIn(receiptHandle: string, seconds: number): Promise<void>;
}

const sharedClient = lazy(() => new SQSClient(clientOptions()));

export function createQueue<Message>(
  urlVariable: string,
  client: () => SQSClient = sharedClient,
): Queue<Message> {
  const QueueUrl = variable(urlVariable);
  return {
    async send(message, MessageGroupId) {
      await client().send(
        new SendMessageCommand({ QueueUrl, MessageBody: JSON.stringify(message), MessageGroupId }),
      );
    },
    async retryIn(ReceiptHandle, VisibilityTimeout) {
      await client().send(
        new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout }),
      );
    },
  };
}
