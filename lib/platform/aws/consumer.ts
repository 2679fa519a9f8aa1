import type { Context, SQSBatchResponse, SQSEvent, SQSRecord } from 'aws-lambda';
import { variable } from './environment.js';
import { lambdaHandler } from './handler.js';
import { log } from './log.js';
import type { Queue } from './queue.js';

/** A failure that is expected now and then, such as a webhook receiver being down. It raises no alarm. */
export class TryAgain extends Error {}

export interface Receipt {
  /** 1 the first time. */
  attempt: number;
  /** When the function will be stopped. */
  deadline: number;
}

export type Consumer = (event: SQSEvent, context: Context) => Promise<SQSBatchResponse>;

const LONGEST_RETRY_SECONDS = 4 * 3600;

const failuresOf = (records: SQSRecord[]): SQSBatchResponse => ({
  batchItemFailures: records.map((record) => ({ itemIdentifier: record.messageId })),
});

/**
 * Handles each message on its own and reports the ones that failed. Those come back with backoff,
 * not after the queue's visibility timeout, which has to outlast the slowest success.
 */
export function consumer<Message>(
  queueOf: (message: Message) => Queue<never>,
  handle: (message: Message, receipt: Receipt) => Promise<void>,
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

  return lambdaHandler<SQSEvent, SQSBatchResponse>().handler(async (event, context) => {
    const deadline = Date.now() + context.getRemainingTimeInMillis();
    const results = await Promise.all(event.Records.map((record) => succeeds(record, deadline)));
    return failuresOf(event.Records.filter((_, index) => !results[index]));
  });
}

/** Handles a batch as one piece of work. If that fails, all of it comes back after the visibility timeout. */
export function batchConsumer<Message>(
  handle: (messages: Message[], deadline: number) => Promise<void>,
): Consumer {
  return async ({ Records }, context) => {
    try {
      const messages = Records.map(({ body }) => JSON.parse(body) as Message);
      await handle(messages, Date.now() + context.getRemainingTimeInMillis());
      return failuresOf([]);
    } catch (error) {
      log.error('a batch failed and will be retried', { messages: Records.length, error });
      return failuresOf(Records);
    }
  };
}
