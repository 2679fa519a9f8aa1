import { createHash, randomUUID } from 'node:crypto';
import { operationOf, readBody, readJson, sendJson, type Listener } from './http.js';
import type { LocalQueue } from './queue.js';

export interface LocalServices {
  queues: Map<string, LocalQueue>;
  parameters: Map<string, string>;
  /** Gets each event, and each path that is invalidated. Neither has anywhere else to go locally. */
  record(kind: 'events' | 'invalidations', line: string): void;
}

interface Input {
  QueueUrl: string;
  MessageBody: string;
  MessageGroupId?: string;
  ReceiptHandle: string;
  VisibilityTimeout: number;
  Names: string[];
  Entries: object[];
}

/** The one or two calls that the functions make to each of SQS, SSM, EventBridge and CloudFront. */
export function smallServices({ queues, parameters, record }: LocalServices): Listener {
  const queueAt = (url: string): LocalQueue | undefined =>
    queues.get(url.slice(url.lastIndexOf('/') + 1));
  const operations: Record<string, (input: Input) => object> = {
    SendMessage: ({ QueueUrl, MessageBody, MessageGroupId }) => ({
      MessageId: queueAt(QueueUrl)?.send(MessageBody, MessageGroupId),
      MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex'),
    }),
    ChangeMessageVisibility({ QueueUrl, ReceiptHandle, VisibilityTimeout }) {
      queueAt(QueueUrl)?.delay(ReceiptHandle, VisibilityTimeout);
      return {};
    },
    GetParameters: ({ Names }) => ({
      Parameters: Names.filter((name) => parameters.has(name)).map((Name) => ({
        Name,
        Value: parameters.get(Name),
      })),
      InvalidParameters: Names.filter((name) => !parameters.has(name)),
    }),
    PutEvents({ Entries }) {
      for (const entry of Entries) record('events', JSON.stringify(entry));
      return { FailedEntryCount: 0, Entries: Entries.map(() => ({ EventId: randomUUID() })) };
    },
  };

  return async (request, response) => {
    if (request.url?.endsWith('/invalidation') && request.headers.authorization) {
      for (const [, path = ''] of String(await readBody(request)).matchAll(/<Path>(.*?)<\/Path>/g))
        record('invalidations', path);
      response
        .writeHead(201, { 'content-type': 'text/xml' })
        .end(`<Invalidation><Id>${randomUUID()}</Id></Invalidation>`);
      return;
    }
    const operation = operations[operationOf(request)];
    if (!operation) return sendJson(response, 400, { __type: 'UnknownOperationException' });
    const input = await readJson<Input>(request);
    if (/[\ufffe\uffff]/.test(input.MessageBody ?? ''))
      return sendJson(response, 400, { __type: 'InvalidMessageContents' });
    sendJson(response, 200, operation(input));
  };
}
