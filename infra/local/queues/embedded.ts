import { createHash } from 'node:crypto';
import { createFileQueue } from './file-queue.js';
import { queueOf, type QueueCall, type Queues, type Trigger } from './trigger.js';

/** The stack's own queues, kept in `folder`, with the two calls that the functions make. */
export function embeddedQueues(folder: string, triggers: Trigger[]): Queues {
  const queues = new Map(triggers.map((one) => [one.queue, createFileQueue(folder, one)]));
  const refusal = (__type: string): { status: number; body: unknown } => ({
    status: 400,
    body: { __type },
  });

  function answer(operation: string, call: QueueCall): { status: number; body: unknown } {
    const { MessageBody = '', MessageGroupId, ReceiptHandle = '', VisibilityTimeout = 0 } = call;
    const queue = queues.get(queueOf(call));
    if (!queue) return refusal('QueueDoesNotExist');
    if (operation === 'ChangeMessageVisibility') {
      queue.delay(ReceiptHandle, VisibilityTimeout);
      return { status: 200, body: {} };
    }
    if (operation !== 'SendMessage') return refusal('UnknownOperationException');
    if (/[\ufffe\uffff]/.test(MessageBody)) return refusal('InvalidMessageContents');
    const MessageId = queue.send(MessageBody, MessageGroupId, call.DelaySeconds);
    const MD5OfMessageBody = createHash('md5').update(MessageBody).digest('hex');
    return { status: 200, body: { MessageId, MD5OfMessageBody } };
  }

  return {
    answer: (operation, call) => Promise.resolve(answer(operation, call)),
    start: () => queues.forEach((queue) => queue.start()),
  };
}
