import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateQueueCommand,
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  SQSClient,
} from '@aws-sdk/client-sqs';
import { operatorOptions } from '../clients.js';
import type { Layout } from '../layout.js';
import { deliver, queueOf, type Queues, type Received, type Trigger } from './trigger.js';

/** Gives the queue's URL. */
async function createQueue(sqs: SQSClient, namespace: string, trigger: Trigger): Promise<string> {
  const create = async (name: string, Attributes?: Record<string, string>): Promise<string> =>
    (await sqs.send(new CreateQueueCommand({ QueueName: `${namespace}-${name}`, Attributes })))
      .QueueUrl ?? '';
  const { Attributes } = await sqs.send(
    new GetQueueAttributesCommand({
      QueueUrl: await create(trigger.deadLetters),
      AttributeNames: ['QueueArn'],
    }),
  );
  return create(trigger.queue, {
    VisibilityTimeout: String(trigger.visibilityTimeout),
    RedrivePolicy: JSON.stringify({
      deadLetterTargetArn: Attributes?.QueueArn,
      maxReceiveCount: trigger.maxReceiveCount,
    }),
  });
}

/** What Lambda does for a queue: gathers batches, calls the function, and deletes what it handled. */
async function poll(sqs: SQSClient, QueueUrl: string, trigger: Trigger): Promise<never> {
  async function receive(most: number, WaitTimeSeconds: number): Promise<Received[]> {
    const { Messages = [] } = await sqs.send(
      new ReceiveMessageCommand({
        QueueUrl,
        MaxNumberOfMessages: Math.min(most, 10),
        WaitTimeSeconds,
        MessageSystemAttributeNames: ['ApproximateReceiveCount'],
      }),
    );
    return Messages.map(({ MessageId = '', ReceiptHandle = '', Body = '', Attributes }) => ({
      id: MessageId,
      receipt: ReceiptHandle,
      body: Body,
      receives: Number(Attributes?.ApproximateReceiveCount),
    }));
  }

  async function gather(): Promise<Received[]> {
    const batch = await receive(trigger.batchSize, 20);
    const until = Date.now() + trigger.window * 1000;
    while (batch.length > 0 && batch.length < trigger.batchSize && Date.now() < until)
      batch.push(...(await receive(trigger.batchSize - batch.length, 1)));
    return batch;
  }

  async function handle(batch: Received[]): Promise<void> {
    const failed = await deliver(trigger, batch);
    // A message that could not be deleted comes again, as it would on AWS.
    await Promise.allSettled(
      batch
        .filter(({ id }) => !failed.has(id))
        .map(({ receipt }) =>
          sqs.send(new DeleteMessageCommand({ QueueUrl, ReceiptHandle: receipt })),
        ),
    );
  }

  const running = new Set<Promise<unknown>>();
  for (;;) {
    if (running.size >= trigger.concurrency) await Promise.race(running);
    const batch = await gather().catch(() => sleep(1000, []));
    if (batch.length === 0) continue;
    const call: Promise<unknown> = handle(batch).then(() => running.delete(call));
    running.add(call);
  }
}

/** The template's queues on another SQS server. Calls are passed on as they are, but for the queue's URL. */
export async function externalQueues(
  layout: Layout,
  endpoint: string,
  triggers: Trigger[],
): Promise<Queues> {
  const sqs = new SQSClient({ ...operatorOptions(layout), endpoint, useQueueUrlAsEndpoint: false });
  const urls = new Map<string, string>();
  for (const trigger of triggers)
    urls.set(trigger.queue, await createQueue(sqs, layout.names.table, trigger));

  return {
    async answer(operation, call) {
      const response = await fetch(endpoint, {
        method: 'POST',
        headers: {
          'content-type': 'application/x-amz-json-1.0',
          'x-amz-target': `AmazonSQS.${operation}`,
        },
        body: JSON.stringify({ ...call, QueueUrl: urls.get(queueOf(call)) }),
      });
      return { status: response.status, body: await response.json() };
    },
    start() {
      for (const trigger of triggers) void poll(sqs, urls.get(trigger.queue) ?? '', trigger);
    },
  };
}
