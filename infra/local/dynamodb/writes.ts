import type { Disk } from './lag.js';
import { internals, type ApiError, type Callback, type Operation, type Store } from './store.js';

type Attributes = Record<string, { S?: string }>;

export interface WriteRequest {
  TableName: string;
  Key?: Attributes;
  Item?: Attributes;
}

export interface Transaction {
  TransactItems: Record<string, WriteRequest>[];
  ClientRequestToken?: string;
}

export type Kind = 'Put' | 'Update' | 'Delete';

interface Validation {
  types: unknown;
  custom: unknown;
}

const validations = internals('validations') as {
  checkTypes(data: unknown, types: unknown): unknown;
  checkValidations(data: unknown, types: unknown, custom: unknown, store: Store): void;
};

const load = (
  name: string,
): {
  validation: Validation;
  action: (store: Store, data: unknown, callback: Callback) => void;
} => ({
  validation: internals(`validations/${name}`) as Validation,
  action: internals(`actions/${name}`) as never,
});

const ACTIONS = { Put: load('putItem'), Update: load('updateItem'), Delete: load('deleteItem') };
const MOST_ITEMS = 100;
const REMEMBERED_TOKENS = 20_000;

const failure = (name: string, fields: object): ApiError =>
  Object.assign(new Error(name), {
    statusCode: 400,
    body: { __type: `com.amazonaws.dynamodb.v20120810#${name}`, ...fields },
  });

const cancelled = (codes: string[]): ApiError =>
  failure('TransactionCanceledException', {
    Message: `Transaction cancelled, please refer cancellation reasons for specific reasons [${codes.join(', ')}]`,
    CancellationReasons: codes.map((Code) => ({ Code })),
  });

/** A view of the store whose writes, to items and to indexes, are collected instead of made. */
function collecting(store: Store, operations: Operation[]): Store {
  const collector = (prefix: string): object => ({
    put: (key: string, value: unknown, done: Callback) =>
      done(void operations.push({ type: 'put', key: prefix + key, value })),
    del: (key: string, done: Callback) =>
      done(void operations.push({ type: 'del', key: prefix + key })),
    lock: (_: string, work: (release: (done: Callback) => Callback) => void) =>
      work((done) => done),
  });
  return Object.assign(Object.create(store) as Store, {
    getItemDb: (table: string) => ({ ...store.getItemDb(table), ...collector(`item-${table}~`) }),
    getIndexDb: (kind: string, table: string, index: string) =>
      collector(`index-${kind.toLowerCase()}~${table}~${index}~`),
  });
}

export interface Writes {
  single(kind: Kind, request: WriteRequest): Promise<unknown>;
  transaction(request: Transaction): Promise<unknown>;
}

/**
 * Adds transactions to dynalite. Its own actions check the conditions and work out the changes,
 * which then go to LevelDB as one batch, so even `kill -9` cannot leave half of them. As on AWS, a
 * write that meets a transaction on its item fails at once and does not wait.
 */
export function createWrites(store: Store, disk: Disk): Writes {
  const inFlight = new Map<string, { transaction: boolean; done: Promise<unknown> }>();
  const committed = new Set<string>();
  const keyOf = ({ TableName, Key, Item }: WriteRequest): string =>
    JSON.stringify([TableName, (Key ?? Item)?.pk, (Key ?? Item)?.sk]);

  function rehearse(kind: Kind, request: WriteRequest, operations: Operation[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const { validation, action } = ACTIONS[kind];
      const data = validations.checkTypes(request, validation.types);
      validations.checkValidations(data, validation.types, validation.custom, store);
      action(collecting(store, operations), data, (error, reply) =>
        error ? reject(error) : resolve(reply),
      );
    });
  }

  function holding(
    keys: string[],
    transaction: boolean,
    work: () => Promise<unknown>,
  ): Promise<unknown> {
    const done = work().finally(() => keys.forEach((key) => inFlight.delete(key)));
    for (const key of keys) inFlight.set(key, { transaction, done });
    return done;
  }

  return {
    async single(kind, request) {
      const key = keyOf(request);
      for (let other; (other = inFlight.get(key)); await other.done.catch(() => undefined)) {
        if (other.transaction)
          throw failure('TransactionConflictException', {
            message: 'Transaction is ongoing for the item',
          });
      }
      return holding([key], false, async () => {
        const operations: Operation[] = [];
        const reply = await rehearse(kind, request, operations);
        await disk.write(operations);
        return reply;
      });
    },

    async transaction({ TransactItems, ClientRequestToken }) {
      if (ClientRequestToken && committed.has(ClientRequestToken)) return {};
      const writes = TransactItems.flatMap((item) => Object.entries(item));
      const keys = writes.map(([, request]) => keyOf(request));
      if (
        keys.length === 0 ||
        keys.length > MOST_ITEMS ||
        new Set(keys).size < keys.length ||
        writes.some(([kind]) => !(kind in ACTIONS))
      ) {
        throw failure('ValidationException', {
          message: `A transaction takes 1 to ${MOST_ITEMS} puts, updates or deletes, each of another item.`,
        });
      }
      if (keys.some((key) => inFlight.has(key)))
        throw cancelled(keys.map((key) => (inFlight.has(key) ? 'TransactionConflict' : 'None')));

      return holding(keys, true, async () => {
        const operations: Operation[] = [];
        const refusal = (error: ApiError): string => {
          if (error.body?.__type.endsWith('ConditionalCheckFailedException'))
            return 'ConditionalCheckFailed';
          throw error;
        };
        const codes = await Promise.all(
          writes.map(([kind, request]) =>
            rehearse(kind as Kind, request, operations).then(() => 'None', refusal),
          ),
        );
        if (codes.some((code) => code !== 'None')) throw cancelled(codes);
        await disk.write(operations);
        if (committed.size >= REMEMBERED_TOKENS) committed.clear();
        if (ClientRequestToken) committed.add(ClientRequestToken);
        return {};
      });
    },
  };
}
