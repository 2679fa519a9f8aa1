import { randomUUID } from 'node:crypto';
import { operationOf, readJson, sendJson, type Listener } from './http.js';
import type { QueueCall, Queues } from './queues/trigger.js';

export interface LocalServices {
  queues: Queues;
  parameters: Map<string, string>;
  invalidate: Listener;
  /** Events have nowhere else to go locally. */
  logEvent(text: string): void;
}

interface Input {
  Names: string[];
  Entries: object[];
}

/** The one or two calls that the functions make to each of SQS, SSM, EventBridge and CloudFront. */
export function smallServices({
  queues,
  parameters,
  invalidate,
  logEvent,
}: LocalServices): Listener {
  const operations: Record<string, (input: Input) => object> = {
    GetParameters: ({ Names }) => ({
      Parameters: Names.filter((name) => parameters.has(name)).map((Name) => ({
        Name,
        Value: parameters.get(Name),
      })),
      InvalidParameters: Names.filter((name) => !parameters.has(name)),
    }),
    PutEvents({ Entries }) {
      for (const entry of Entries) logEvent(`${JSON.stringify(entry)}\n`);
      return { FailedEntryCount: 0, Entries: Entries.map(() => ({ EventId: randomUUID() })) };
    },
  };

  return async (request, response) => {
    if (request.url?.endsWith('/invalidation') && request.headers.authorization)
      return invalidate(request, response);
    if (String(request.headers['x-amz-target']).startsWith('AmazonSQS.')) {
      const call = await readJson<QueueCall>(request);
      const { status, body } = await queues.answer(operationOf(request), call);
      return sendJson(response, status, body);
    }
    const operation = operations[operationOf(request)];
    if (!operation) return sendJson(response, 400, { __type: 'UnknownOperationException' });
    sendJson(response, 200, operation(await readJson<Input>(request)));
  };
}
