import { PutItemCommand, ScanCommand } from '@aws-sdk/client-dynamodb';
import { expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { ensureTable } from '../../infra/local/servers.js';
import { stowage, useStack } from '../support/stack.js';

const stack = useStack();
const run = (...args) => stowage(args, { env: stack.env });

/** What DynamoDB's restore leaves: another table, with the items of that moment. */
async function backUp(suffix) {
  const { dynamodb } = localClients(stack.layout);
  const TableName = `${stack.layout.names.table}-${suffix}`;
  await ensureTable(dynamodb, TableName);
  const { Items } = await dynamodb.send(new ScanCommand({ TableName: stack.layout.names.table }));
  if (suffix !== 'empty')
    for (const Item of Items) await dynamodb.send(new PutItemCommand({ TableName, Item }));
  dynamodb.destroy();
  return TableName;
}

test('restore-table asks, takes the table back to a backup, and can go forward again', async () => {
  const ada = stack.space();
  const [file] = await ada.seed([{ name: 'a.txt', tags: ['old'] }]);
  const before = await backUp('before');
  await ada.patch(file, { name: 'b.txt', tags: ['new'] });
  const newer = await ada.upload('c.txt', 'newer');
  const after = await backUp('after');

  expect(await run('restore-table', before)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/deletes \d+[^]*--yes/),
  });
  expect(
    JSON.parse((await run('restore-table', before, '--dry-run', '--json')).stdout).toDelete,
  ).toBeGreaterThan(0);
  expect(await ada.names({ sort: 'name' })).toEqual(['b.txt', 'c.txt']);

  expect((await run('restore-table', before, '--yes')).code).toBe(0);
  expect([await ada.names(), await ada.names({ filter: "tags has 'old'" })]).toEqual([
    ['a.txt'],
    ['a.txt'],
  ]);
  expect(await ada.ok('GET', '/facets')).toMatchObject({ files: 1, tags: [{ value: 'old' }] });

  await run('restore-table', after, '--yes');
  expect((await ada.content(newer)).text).toBe('newer');
  expect((await run('check')).code).toBe(0);
});

test('it refuses an empty table, a missing one and its own', async () => {
  for (const [name, cause] of [
    [await backUp('empty'), 'is empty'],
    ['no-such-table', 'There is no table'],
    [stack.layout.names.table, 'own table'],
  ])
    expect((await run('restore-table', name, '--yes')).stderr).toContain(cause);
});
