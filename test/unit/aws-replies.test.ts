import {
  BatchGetItemCommand,
  DynamoDBClient,
  GetItemCommand,
  QueryCommand,
  TransactWriteItemsCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import { EventBridgeClient, PutEventsCommand } from '@aws-sdk/client-eventbridge';
import * as s3 from '@aws-sdk/client-s3';
import { GetParametersCommand, SSMClient } from '@aws-sdk/client-ssm';
import { marshall } from '@aws-sdk/util-dynamodb';
import { beforeEach, expect, jest, test } from '@jest/globals';
import { mockClient } from 'aws-sdk-client-mock';
import { publishConsole } from '../../infra/deploy/deploy.js';
import { commit } from '../../lib/features/changes/commit.js';
import { notify } from '../../lib/features/events/notify.js';
import { uploadsIn } from '../../lib/features/uploads/arrival.js';
import { consumer } from '../../lib/platform/aws/consumer.js';
import { createEventBus } from '../../lib/platform/aws/event-bus.js';
import { createSecrets } from '../../lib/platform/aws/secrets.js';
import { toItem } from '../../lib/platform/catalog/files.js';
import { allItems, createTable, partition } from '../../lib/platform/catalog/table.js';
import { erase } from '../../lib/platform/storage/bucket.js';
import { copy } from '../../lib/platform/storage/copy.js';
import { listParts } from '../../lib/platform/storage/multipart.js';
import { bucketsOn } from '../../lib/platform/storage/storage.js';
import { newId } from '../../lib/rules/file/ids.js';

// What AWS does and no emulator will.

const [dynamodb, storage, ssm, events] = [
  DynamoDBClient,
  s3.S3Client,
  SSMClient,
  EventBridgeClient,
].map((client) => mockClient(client));
const table = createTable('t', new DynamoDBClient({}));
const { bucket } = bucketsOn({ bucket: 'b' }, new s3.S3Client({}));
const key = (sk) => ({ pk: { S: 'p' }, sk: { S: sk } });
const failure = (name, more) => Object.assign(new Error(name), { name }, more);
const inputs = (mock, command) => mock.commandCalls(command).map(({ args }) => args[0].input);

jest.spyOn(process.stdout, 'write').mockReturnValue(true);
beforeEach(() => [dynamodb, storage, ssm, events].forEach((mock) => mock.reset()));

test('unprocessed keys are asked for again, and an empty page is not the last', async () => {
  dynamodb
    .on(BatchGetItemCommand)
    .resolvesOnce({ Responses: { t: [key('a')] }, UnprocessedKeys: { t: { Keys: [key('b')] } } })
    .resolves({ Responses: { t: [key('b')] } });
  expect(
    await table.getMany([
      { pk: 'p', sk: 'a' },
      { pk: 'p', sk: 'b' },
    ]),
  ).toHaveLength(2);
  dynamodb
    .on(QueryCommand)
    .resolvesOnce({ Items: [], LastEvaluatedKey: key('a') })
    .resolves({ Items: [key('b')] });
  expect(await allItems(table, partition('p'))).toHaveLength(1);
});

test('a transaction that meets a conflict or a throttle is tried again, and so is a single write', async () => {
  const cancelled = (Code) =>
    failure('TransactionCanceledException', { CancellationReasons: [{ Code: 'None' }, { Code }] });
  dynamodb
    .on(TransactWriteItemsCommand)
    .rejectsOnce(cancelled('TransactionConflict'))
    .rejectsOnce(cancelled('ThrottlingError'))
    .resolves({});
  const file = {
    view: 'ready',
    space: 's',
    id: newId(0),
    name: 'a',
    folder: '',
    type: 'a/b',
    size: 1,
    tags: [],
    meta: {},
    version: 2,
    updatedAt: 0,
  };
  const storedAs = (version) => ({
    Item: marshall({ ...toItem({ ...file, version }), v: 1 }, { removeUndefinedValues: true }),
  });
  const services = { table, settings: { policies: [] }, now: Date.now, grace: 1 };
  const rename = () =>
    commit(services, file, { type: 'edit', patchFor: () => ({ name: 'b' }) }, { sub: 'a' });
  dynamodb.on(GetItemCommand).resolves(storedAs(2));
  const committed = await rename();
  expect([committed.file.version, inputs(dynamodb, TransactWriteItemsCommand).length]).toEqual([
    3, 3,
  ]);

  // Not so where the conflict was with a change to the same file.
  dynamodb.on(TransactWriteItemsCommand).rejects(cancelled('TransactionConflict'));
  dynamodb.on(GetItemCommand).resolves(storedAs(3));
  expect([await rename(), inputs(dynamodb, TransactWriteItemsCommand).length]).toEqual([
    { kind: 'outdated' },
    4,
  ]);

  dynamodb.on(UpdateItemCommand).rejectsOnce(failure('TransactionConflictException')).resolves({});
  expect(await table.write({ update: { pk: 'p', sk: 'a' }, expression: 'REMOVE a' })).toBe(true);
});

test('an item in a later format is refused, not misread', async () => {
  dynamodb.on(GetItemCommand).resolves({ Item: { ...key('a'), v: { N: '2' } } });
  await expect(table.get({ pk: 'p', sk: 'a' })).rejects.toThrow('format 2');
});

test('20 GiB are copied in parts that cover every byte once, and a failed copy is aborted', async () => {
  storage.on(s3.CreateMultipartUploadCommand).resolves({ UploadId: 'u' });
  storage
    .on(s3.UploadPartCopyCommand)
    .callsFake(({ PartNumber }) => ({ CopyPartResult: { ETag: `e${PartNumber}` } }));
  const run = () =>
    copy({ bucket, key: 'from' }, { bucket, key: 'to' }, 20 * 2 ** 30 - 1, { ContentType: 'a/b' });
  await run();
  const ranges = inputs(storage, s3.UploadPartCopyCommand).map(({ CopySourceRange }) =>
    CopySourceRange.match(/\d+/g).map(Number),
  );
  expect([...ranges.map(([first]) => first), 20 * 2 ** 30 - 1]).toEqual([
    0,
    ...ranges.map(([, last]) => last + 1),
  ]);
  expect(
    inputs(storage, s3.CompleteMultipartUploadCommand)[0].MultipartUpload.Parts.at(-1),
  ).toEqual({ PartNumber: 40, ETag: 'e40' });

  storage.on(s3.UploadPartCopyCommand).rejects(failure('SlowDown'));
  await expect(run()).rejects.toThrow('SlowDown');
  expect(inputs(storage, s3.AbortMultipartUploadCommand)).toHaveLength(1);
});

test('parts and versions are paged, and erasing never uncovers an old version', async () => {
  storage.on(s3.ListPartsCommand).callsFake(({ PartNumberMarker }) => ({
    Parts: [{ PartNumber: PartNumberMarker ? 1001 : 1 }],
    IsTruncated: !PartNumberMarker,
    NextPartNumberMarker: '1000',
  }));
  expect(
    (await listParts({ bucket, key: 'k', uploadId: 'u' })).map(({ partNumber }) => partNumber),
  ).toEqual([1, 1001]);

  const version = (VersionId, IsLatest) => ({ Key: 'k', VersionId, IsLatest });
  storage
    .on(s3.ListObjectVersionsCommand)
    .resolvesOnce({
      Versions: [version('new', true), version('old')],
      DeleteMarkers: [version('marker')],
      IsTruncated: true,
    })
    .resolves({ Versions: [version('more', true)] });
  await erase(bucket, 'k');
  expect(inputs(storage, s3.DeleteObjectCommand).map(({ VersionId }) => VersionId)).toEqual([
    'old',
    'new',
    'marker',
    'more',
  ]);
});

test("an event's key is decoded, and a foreign key is ignored", () => {
  const [space, id] = ['-'.repeat(20), newId(0)];
  const record = (key) => ({ eventTime: '1970-01-01T00:00:01.000Z', s3: { object: { key } } });
  expect(uploadsIn({ Records: [record(`${space}%2F${id}`), record('my+notes%zz.txt')] })).toEqual([
    { space, id, arrivedAt: 1000 },
  ]);
});

test('a consumer reports only the messages that failed, each with its backoff', async () => {
  process.env.STOWAGE_RETRY_SECONDS = '10';
  const retryIn = jest.fn(async () => undefined);
  const handler = consumer(
    () => ({ retryIn }),
    async ({ fail }) => fail && Promise.reject(new Error('no')),
  );
  const Records = ['{}', '{"fail":true}', 'not json'].map((body, n) => ({
    messageId: `m${n}`,
    receiptHandle: `r${n}`,
    body,
    attributes: { ApproximateReceiveCount: '3' },
  }));
  expect(await handler({ Records }, { getRemainingTimeInMillis: () => 10_000 })).toEqual({
    batchItemFailures: [{ itemIdentifier: 'm1' }, { itemIdentifier: 'm2' }],
  });
  expect(retryIn.mock.calls).toEqual([['r1', 40]]);
});

test('an entry that EventBridge drops inside a 200 is a failure', async () => {
  events
    .on(PutEventsCommand)
    .resolves({ FailedEntryCount: 1, Entries: [{ ErrorCode: 'InternalFailure' }] });
  const notifier = {
    settings: { webhooks: [] },
    bus: createEventBus('b', new EventBridgeClient({})),
    indexing: { send: async () => {} },
  };
  const event = { type: 'file.ready', data: { space: 'user-1' } };
  await expect(notify(notifier, { kind: 'event', event })).rejects.toThrow('InternalFailure');
});

test('secrets are fetched once, and kept when SSM fails later', async () => {
  Object.assign(process.env, { STOWAGE_SECRETS_PATH: '/p/', STOWAGE_SECRETS: 'jwt-secret' });
  ssm
    .on(GetParametersCommand)
    .resolvesOnce({ Parameters: [{ Name: '/p/jwt-secret', Value: 's' }] })
    .rejects(failure('ThrottlingException'));
  const secrets = createSecrets(new SSMClient({}));
  expect(await Promise.all([secrets.get('jwt-secret'), secrets.get('jwt-secret')])).toEqual([
    's',
    's',
  ]);
  const later = jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 3_600_000);
  expect([await secrets.get('jwt-secret'), ssm.calls().length]).toEqual(['s', 2]);
  later.mockRestore();
});

test('the console is published with its page last, and told where the API is', async () => {
  await publishConsole(new s3.S3Client({}), {
    ConsoleBucketName: 'c',
    HttpApiUrl: 'https://api.example',
  });
  const objects = inputs(storage, s3.PutObjectCommand);
  expect(objects.at(-1)).toMatchObject({ Key: 'index.html', CacheControl: 'no-cache' });
  expect(String(objects.find(({ Key }) => Key === 'config.json').Body)).toBe(
    '{"apiUrl":"https://api.example"}',
  );
  for (const [, path] of String(objects.at(-1).Body).matchAll(/"\/(assets\/[^"]+)"/g))
    expect(objects.map(({ Key }) => Key)).toContain(path);
});
