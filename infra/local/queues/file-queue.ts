import { randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deliver, type Trigger } from './trigger.js';

export interface FileQueue {
  send(body: string, group?: string, delaySeconds?: number): string;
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
export function createFileQueue(root: string, trigger: Trigger): FileQueue {
  const { maxReceiveCount, batchSize, window, concurrency } = trigger;
  const [folder, deadLetters] = [join(root, trigger.queue), join(root, trigger.deadLetters)];
  mkdirSync(folder, { recursive: true });
  const pathOf = (id: string, where = folder): string => join(where, `${id}.json`);
  const visible = new Set<Message>();
  const delays = new Map<string, number>();
  const busyGroups = new Map<string | undefined, number>();
  let free = 0;
  let gathering = false;

  function save(message: Message): void {
    writeFileSync(`${pathOf(message.id)}.new`, JSON.stringify(message));
    renameSync(`${pathOf(message.id)}.new`, pathOf(message.id));
  }

  function offer(message: Message): void {
    visible.add(message);
    pumpSoon();
  }

  function pumpSoon(): void {
    if (window === 0) return void setImmediate(pump);
    if (gathering) return;
    gathering = true;
    setTimeout(() => {
      gathering = false;
      pump();
    }, window * 1000);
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

  async function handle(batch: Message[]): Promise<void> {
    for (const message of batch) message.receives++;
    const received = batch.map((message) => ({ ...message, receipt: message.id }));
    const failed = await deliver(trigger, received);
    for (const message of batch) settle(message, failed.has(message.id));
    free++;
    pumpSoon();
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
      void handle(batch);
    }
  }

  for (const name of readdirSync(folder)
    .filter((name) => name.endsWith('.json'))
    .sort()) {
    visible.add(JSON.parse(readFileSync(join(folder, name), 'utf8')) as Message);
  }
  return {
    send(body, group, delaySeconds) {
      const message = { id: `${Date.now()}-${randomUUID()}`, body, group, receives: 0 };
      save(message);
      if (delaySeconds) setTimeout(offer, delaySeconds * 1000, message);
      else offer(message);
      return message.id;
    },
    delay: (id, seconds) => void delays.set(id, seconds),
    start() {
      free = concurrency;
      pump();
    },
  };
}
