import type { SQSEvent } from 'aws-lambda';
import { lazy, variable } from './environment.js';

export interface Queue<Message> {
  /** SQS shares its consumers fairly between groups, so one group's backlog does not hold up the rest. */
  send(message: Message, group?: string, delaySeconds?: number): Promise<void>;
  retryIn(receiptHandle: string, seconds: number): Promise<void>;
}

const connect = lazy(() => import('./sqs.js'));

export function createQueue<Message>(urlVariable: string): Queue<Message> {
  const QueueUrl = variable(urlVariable);
  return {
    async send(message, MessageGroupId, DelaySeconds) {
      const { client, SendMessageCommand } = await connect();
      // SQS refuses U+FFFE and U+FFFF, which JSON would leave as they are, and some of its stand-ins refuse emoji.
      const MessageBody = JSON.stringify(message).replace(
        /[\ud800-\udfff\ufffe\uffff]/g,
        (unit) => `\\u${unit.charCodeAt(0).toString(16)}`,
      );
      await client.send(
        new SendMessageCommand({ QueueUrl, MessageBody, MessageGroupId, DelaySeconds }),
      );
    },
    async retryIn(ReceiptHandle, VisibilityTimeout) {
      const { client, ChangeMessageVisibilityCommand } = await connect();
      await client.send(
        new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout }),
      );
    },
  };
}

/** A queue's ARN and its URL both end in its name. */
export const comesFrom = ({ Records }: SQSEvent, urlVariable: string): boolean =>
  Records[0]?.eventSourceARN.split(':').pop() === variable(urlVariable).split('/').pop();
