import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SQSBatchResponse } from 'aws-lambda';
import type { Invoke } from './lambda.js';

export interface QueueOptions {
  folder: string;
  deadLetters: string;
  maxReceiveCount: number;
  batchSize: number;
  concurrency: number;
  consume: Invoke;
}

export interface LocalQueue {
  send(body: string, group?: string): string;
  /** Sets how long a message that is being handled stays away, should it fail. */
  delay(id: string, seconds: number): void;
  /** Starts delivering, first whatever an earlier run left. */
  start(): void;
}

interface Message {
  id: string;
  body: string;
  group?: string;
  receives: number;
}

/** For a consumer that died without setting a delay. SQS would wait out the visibility timeout. */
const CRASH_DELAY_SECONDS = 2;

/** An SQS queue with its Lambda trigger. Each message is a file until it has been handled. */
export function createLocalQueue({
  folder,
  deadLetters,
  maxReceiveCount,
  batchSize,
  concurrency,
  consume,
}: QueueOptions): LocalQueue {
  mkdirSync(folder, { recursive: true });
  const pathOf = (id: string, where = folder): string => join(where, `${id}.json`);
  const visible = new Set<Message>();
  const delays = new Map<string, number>();
  const busyGroups = new Map<string | undefined, number>();
  let free = 0;

  function save(message: Message): void {
    writeFileSync(`${pathOf(message.id)}.new`, JSON.stringify(message));
    renameSync(`${pathOf(message.id)}.new`, pathOf(message.id));
  }

  function offer(message: Message): void {
    visible.add(message);
    setImmediate(pump);
  }

  function settle(message: Message, failed: boolean): void {
    const seconds = delays.get(message.id) ?? CRASH_DELAY_SECONDS;
    delays.delete(message.id);
    busyGroups.set(message.group, (busyGroups.get(message.group) ?? 1) - 1);
    if (!failed) return rmSync(pathOf(message.id), { force: true });
    if (message.receives < maxReceiveCount) {
      save(message);
      setTimeout(offer, seconds * 1000, message);
      return;
    }
    mkdirSync(deadLetters, { recursive: true });
    save({ ...message, receives: 0 });
    renameSync(pathOf(message.id), pathOf(message.id, deadLetters));
  }

  async function deliver(batch: Message[]): Promise<void> {
    const Records = batch.map((message) => ({
      messageId: message.id,
      receiptHandle: message.id,
      body: message.body,
      eventSource: 'aws:sqs',
      attributes: { ApproximateReceiveCount: String(++message.receives) },
    }));
    const reply = await consume<SQSBatchResponse>({ Records }).catch(() => undefined);
    for (const message of batch)
      settle(
        message,
        reply?.batchItemFailures.some(({ itemIdentifier }) => itemIdentifier === message.id) ??
          true,
      );
    free++;
    pump();
  }

  function pump(): void {
    while (free > 0) {
      const batch: Message[] = [];
      for (const message of visible) {
        const busy = busyGroups.get(message.group) ?? 0;
        // As in a fair queue, one group never takes all the consumers.
        if (message.group !== undefined && busy >= concurrency / 4) continue;
        busyGroups.set(message.group, busy + 1);
        visible.delete(message);
        if (batch.push(message) === batchSize) break;
      }
      if (batch.length === 0) return;
      free--;
      void deliver(batch);
    }
  }

  for (const name of readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .sort()) {
    visible.add(JSON.parse(readFileSync(join(folder, name), 'utf8')) as Message);
  }
  return {
    send(body, group) {
      const message = { id: `${Date.now()}-${randomUUID()}`, body, group, receives: 0 };
      save(message);
      offer(message);
      return message.id;
    },
    delay: (id, seconds) => void delays.set(id, seconds),
    start() {
      free = concurrency;
      pump();
    },
  };
}
