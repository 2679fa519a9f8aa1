import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { put } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';

const stack = useStack({}, { STOWAGE_TIMEOUT_SECONDS: '5' });

test('a function is stopped at its timeout, does nothing more, and starts again', async () => {
  const ada = stack.space();
  const { file, upload } = await ada.start('a.txt', 4);
  expect((await ada.call('GET', `/files/${file.id}?wait=20`)).status).toBe(503);
  expect(stack.log('functions')).toContain('files was stopped at its timeout of 5 seconds');

  // A call that had lived on would now see the verdict, and log its answer.
  await put(upload, 'text');
  await eventually(async () => expect(await ada.names()).toEqual(['a.txt']));
  await sleep(1000);
  expect(stack.log('functions')).not.toContain('"route":"GET /v1/files/{id}"');
});
