import type { SQSBatchResponse } from 'aws-lambda';
import type { Settings } from '../../../lib/rules/settings/settings.js';
import { workerCaps } from '../../concurrency.js';
import { readResources, type QueueEvent } from '../../template.js';
import type { Invoke } from '../lambda/host.js';

/** A queue of the template, with the function that it calls. */
export interface Trigger {
  queue: string;
  deadLetters: string;
  maxReceiveCount: number;
  visibilityTimeout: number;
  batchSize: number;
  /** Seconds to wait for a batch to fill. */
  window: number;
  concurrency: number;
  invoke: Invoke;
}

export interface Received {
  id: string;
  receipt: string;
  body: string;
  receives: number;
}

/** A call of SQS's JSON protocol. */
export interface QueueCall {
  QueueUrl: string;
  MessageBody?: string;
  MessageGroupId?: string;
  DelaySeconds?: number;
  ReceiptHandle?: string;
  VisibilityTimeout?: number;
}

export interface Queues {
  /** Answers a call as SQS would. The last step of `QueueUrl` is a queue's name in the template. */
  answer(operation: string, call: QueueCall): Promise<{ status: number; body: unknown }>;
  /** Starts delivering, first whatever an earlier run left. */
  start(): void;
}

export const queueOf = ({ QueueUrl }: QueueCall): string =>
  QueueUrl.slice(QueueUrl.lastIndexOf('/') + 1);

/** All of them share one machine here. */
const MOST_VALIDATIONS = 16;

export function triggerOf(settings: Settings, event: QueueEvent, invoke: Invoke): Trigger {
  const [queue] = event.arn['Fn::GetAtt'];
  const { VisibilityTimeout, RedrivePolicy } = readResources('queues')<{
    VisibilityTimeout: number;
    RedrivePolicy: { deadLetterTargetArn: QueueEvent['arn']; maxReceiveCount: number };
  }>(queue);
  const cap = workerCaps(settings)[queue];
  if (!cap) throw new Error(`infra/concurrency.ts has no cap for ${queue}.`);
  return {
    queue,
    deadLetters: RedrivePolicy.deadLetterTargetArn['Fn::GetAtt'][0],
    maxReceiveCount: RedrivePolicy.maxReceiveCount,
    visibilityTimeout: VisibilityTimeout,
    batchSize: event.batchSize,
    window: event.maximumBatchingWindow ?? 0,
    concurrency: queue === 'ArrivalsQueue' ? Math.min(cap, MOST_VALIDATIONS) : cap,
    invoke,
  };
}

/** Calls the function with a batch, and gives the ids of the messages that it did not handle. */
export async function deliver({ queue, invoke }: Trigger, batch: Received[]): Promise<Set<string>> {
  const Records = batch.map(({ id, receipt, body, receives }) => ({
    messageId: id,
    receiptHandle: receipt,
    body,
    eventSource: 'aws:sqs',
    eventSourceARN: `arn:aws:sqs:local:0:${queue}`,
    attributes: { ApproximateReceiveCount: String(receives) },
  }));
  return invoke<SQSBatchResponse>({ Records }).then(
    (reply) => new Set(reply.batchItemFailures.map(({ itemIdentifier }) => itemIdentifier)),
    () => new Set(batch.map(({ id }) => id)),
  );
}
