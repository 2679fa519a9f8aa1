import middy from '@middy/core';
import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { variable } from './environment.js';
import { log } from './log.js';
import type { Queue } from './queue.js';

/** A failure that is expected now and then, such as a webhook receiver being down. It raises no alarm. */
export class TryAgain extends Error {}

export interface Delivery {
  /** 1 the first time. */
  attempt: number;
  /** When the function will be stopped. */
  deadline: number;
}

export type Consumer = (event: SQSEvent, context: Context) => Promise<SQSBatchResponse>;

const LONGEST_RETRY_SECONDS = 4 * 3600;

/**
 * Handles each message on its own and reports the ones that failed. Those come back with backoff,
 * not after the queue's visibility timeout, which has to outlast the slowest success.
 */
export function consumer<Message>(
  queueOf: (message: Message) => Queue<never>,
  handle: (message: Message, delivery: Delivery) => Promise<void>,
): Consumer {
  const firstRetry = Number(variable('STOWAGE_RETRY_SECONDS'));

  async function succeeds(record: SQSRecord, deadline: number): Promise<boolean> {
    const attempt = Number(record.attributes.ApproximateReceiveCount);
    let message: Message | undefined;
    try {
      // Only this stack's roles and buckets may send to its queues.
      message = JSON.parse(record.body) as Message;
      await handle(message, { attempt, deadline });
      return true;
    } catch (error) {
      const fields = { messageId: record.messageId, attempt };
      if (error instanceof TryAgain) log.warn(error.message, fields);
      else log.error('a message failed and will be retried', { ...fields, error });
      if (message === undefined) return false;
      const seconds = Math.min(firstRetry * 2 ** (attempt - 1), LONGEST_RETRY_SECONDS);
      await queueOf(message)
        .retryIn(record.receiptHandle, seconds)
        .catch((cause: unknown) =>
          log.warn('the retry waits for the visibility timeout', { error: cause }),
        );
      return false;
    }
  }

  return middy<SQSEvent, SQSBatchResponse>().handler(async (event, context) => {
    const deadline = Date.now() + context.getRemainingTimeInMillis();
    const results = await Promise.all(event.Records.map((record) => succeeds(record, deadline)));
    const failed = event.Records.filter((_, index) => !results[index]);
    return { batchItemFailures: failed.map((record) => ({ itemIdentifier: record.messageId })) };
  });
}
