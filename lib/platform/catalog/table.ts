import {
  BatchGetItemCommand,
  DeleteItemCommand,
  DynamoDBClient,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  ScanCommand,
  TransactWriteItemsCommand,
  UpdateItemCommand,
  type AttributeValue,
  type CancellationReason,
  type ConsumedCapacity,
  type TransactWriteItem,
} from '@aws-sdk/client-dynamodb';
import { marshall, unmarshall } from '@aws-sdk/util-dynamodb';
import { clientOptions, isAwsError } from '../aws/environment.js';
import { backOff } from '../aws/waiting.js';
import { FORMAT, type Key } from './keys.js';

export type Item = Key & Record<string, unknown>;

export interface Expressions {
  names?: Record<string, string>;
  values?: Record<string, unknown>;
}

export type Write = Expressions & { condition?: string } & (
    { put: Item } | { update: Key; expression: string } | { delete: Key }
  );

/** What a request has read, as far as the table goes by DynamoDB's own report. */
export interface Meter {
  itemsRead: number;
  readUnits: number;
  /** Requests to S3, where the search index made any. */
  objectReads?: number;
}

export const newMeter = (): Meter => ({ itemsRead: 0, readUnits: 0 });

export interface Range extends Expressions {
  index?: string;
  where: string;
  filter?: string;
  descending?: boolean;
  limit?: number;
  after?: Item;
  /** Reads of the table are consistent unless this is set. Reads of an index never are. */
  stale?: boolean;
}

export interface Batch {
  items: Item[];
  scanned: number;
  last?: Item;
}

export type Outcome =
  { status: 'done' } | { status: 'conflict' } | { status: 'refused'; write: Write };

export interface Table {
  get(key: Key): Promise<Item | undefined>;
  getMany(keys: Key[], meter?: Meter, stale?: boolean): Promise<Item[]>;
  query(range: Range, meter?: Meter): Promise<Batch>;
  /** The whole table, for an operator's check. No function's role allows it. */
  scan(): AsyncGenerator<Item>;
  /** False where the condition did not hold. */
  write(write: Write): Promise<boolean>;
  transact(writes: Write[]): Promise<Outcome>;
}

type Attributes = Record<string, AttributeValue>;
const BATCH_KEYS = 100;
/** No page of 1 MB holds as many, and DynamoDB refuses a limit that is not a 32-bit number. */
const MOST_IN_A_PAGE = 1_000_000;
const ATTEMPTS = 12;
const PASSING = ['TransactionConflict', 'ThrottlingError', 'ProvisionedThroughputExceeded'];

const encode = (value: object): Attributes => marshall(value, { removeUndefinedValues: true });

function decode(attributes: Attributes): Item {
  // Every item of the table and of its indexes has the table's key.
  const item = unmarshall(attributes) as Item;
  if (Number(item.v) > FORMAT) {
    throw new Error(
      `An item has format ${String(item.v)}, and this release reads up to ${FORMAT}.`,
    );
  }
  return item;
}

function expressions({ names, values }: Expressions): {
  ExpressionAttributeNames?: Record<string, string>;
  ExpressionAttributeValues?: Attributes;
} {
  return { ExpressionAttributeNames: names, ExpressionAttributeValues: values && encode(values) };
}

function record(
  meter: Meter | undefined,
  items: number,
  capacity: ConsumedCapacity | undefined,
): void {
  if (!meter) return;
  meter.itemsRead += items;
  meter.readUnits += capacity?.CapacityUnits ?? 0;
}

export function createTable(
  TableName: string,
  client: DynamoDBClient = new DynamoDBClient({ ...clientOptions(), cacheMiddleware: true }),
): Table {
  function toAction(write: Write): TransactWriteItem {
    const common = { TableName, ConditionExpression: write.condition, ...expressions(write) };
    if ('put' in write) return { Put: { ...common, Item: encode({ ...write.put, v: FORMAT }) } };
    if ('delete' in write) return { Delete: { ...common, Key: encode(write.delete) } };
    return { Update: { ...common, Key: encode(write.update), UpdateExpression: write.expression } };
  }

  async function getBatch(keys: Key[], meter?: Meter, stale?: boolean): Promise<Item[]> {
    const items: Item[] = [];
    let Keys = keys.map(encode);
    for (let stalls = 0; Keys.length > 0;) {
      const reply = await client.send(
        new BatchGetItemCommand({
          RequestItems: { [TableName]: { Keys, ConsistentRead: !stale } },
          ReturnConsumedCapacity: 'TOTAL',
        }),
      );
      const found = reply.Responses?.[TableName] ?? [];
      record(meter, found.length, reply.ConsumedCapacity?.[0]);
      items.push(...found.map(decode));
      Keys = reply.UnprocessedKeys?.[TableName]?.Keys ?? [];
      if (found.length === 0 && ++stalls === ATTEMPTS)
        throw new Error('DynamoDB keeps leaving keys unread.');
      if (Keys.length > 0) await backOff(stalls);
    }
    return items;
  }

  return {
    async get(key) {
      const { Item } = await client.send(
        new GetItemCommand({ TableName, Key: encode(key), ConsistentRead: true }),
      );
      return Item && decode(Item);
    },

    async getMany(keys, meter, stale) {
      const batches = Array.from({ length: Math.ceil(keys.length / BATCH_KEYS) }, (_, index) =>
        getBatch(keys.slice(index * BATCH_KEYS, (index + 1) * BATCH_KEYS), meter, stale),
      );
      return (await Promise.all(batches)).flat();
    },

    async query(range, meter) {
      const reply = await client.send(
        new QueryCommand({
          TableName,
          IndexName: range.index,
          KeyConditionExpression: range.where,
          FilterExpression: range.filter,
          ...expressions(range),
          ScanIndexForward: !range.descending,
          Limit: range.limit && Math.min(range.limit, MOST_IN_A_PAGE),
          ExclusiveStartKey: range.after && encode(range.after),
          ConsistentRead: !range.index && !range.stale,
          ReturnConsumedCapacity: 'TOTAL',
        }),
      );
      const scanned = reply.ScannedCount ?? 0;
      record(meter, scanned, reply.ConsumedCapacity);
      const last = reply.LastEvaluatedKey && decode(reply.LastEvaluatedKey);
      return { items: (reply.Items ?? []).map(decode), scanned, last };
    },

    async *scan() {
      let ExclusiveStartKey: Attributes | undefined;
      do {
        const reply = await client.send(
          new ScanCommand({ TableName, ConsistentRead: true, ExclusiveStartKey }),
        );
        yield* (reply.Items ?? []).map(decode);
        ExclusiveStartKey = reply.LastEvaluatedKey;
      } while (ExclusiveStartKey);
    },

    async write(write) {
      const { Put, Update, Delete } = toAction(write);
      for (let attempt = 1; ; attempt++) {
        try {
          if (Put) await client.send(new PutItemCommand(Put));
          if (Update) await client.send(new UpdateItemCommand(Update));
          if (Delete) await client.send(new DeleteItemCommand(Delete));
          return true;
        } catch (error) {
          if (isAwsError(error, 'ConditionalCheckFailedException')) return false;
          // The SDK does not retry a write that met a transaction on its item.
          if (!isAwsError(error, 'TransactionConflictException') || attempt === ATTEMPTS)
            throw error;
          await backOff(attempt);
        }
      }
    },

    async transact(writes) {
      try {
        await client.send(new TransactWriteItemsCommand({ TransactItems: writes.map(toAction) }));
        return { status: 'done' };
      } catch (error) {
        if (isAwsError(error, 'TransactionInProgressException')) return { status: 'conflict' };
        if (!isAwsError(error, 'TransactionCanceledException')) throw error;
        const reasons =
          (error as { CancellationReasons?: CancellationReason[] }).CancellationReasons ?? [];
        const write = writes[reasons.findIndex(({ Code }) => Code === 'ConditionalCheckFailed')];
        if (write) return { status: 'refused', write };
        if (reasons.some(({ Code = '' }) => PASSING.includes(Code))) return { status: 'conflict' };
        throw error;
      }
    },
  };
}

export const partition = (pk: string, prefix?: string): Range =>
  prefix
    ? { where: 'pk = :pk AND begins_with(sk, :prefix)', values: { ':pk': pk, ':prefix': prefix } }
    : { where: 'pk = :pk', values: { ':pk': pk } };

/** Follows DynamoDB's pages to the end of a range. */
export async function* everyItem(table: Table, range: Range, meter?: Meter): AsyncGenerator<Item> {
  let after: Item | undefined;
  do {
    const batch = await table.query({ ...range, after }, meter);
    yield* batch.items;
    after = batch.last;
  } while (after);
}

export async function allItems(table: Table, range: Range, meter?: Meter): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of everyItem(table, range, meter)) items.push(item);
  return items;
}
