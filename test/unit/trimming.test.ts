import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { functionBuild } from '../../infra/build/functions.js';
import { TRIMMING } from '../../infra/build/trimming.js';
import { inPackage } from '../../infra/root.js';
import { run, scratchFolder } from '../support/stack.js';

test('without its classes of errors, SSM is still retried, and its refusal keeps its name', async () => {
  const folder = scratchFolder();
  const entry = inPackage('lib/platform/aws/secrets.ts');
  await build({ ...functionBuild(entry, folder, 'secrets'), plugins: TRIMMING });
  const replies = [
    [500, 'InternalServerError'],
    [400, 'ThrottlingException'],
    [400, 'InvalidKeyId'],
  ];
  const ssm = createServer((_, response) => {
    const [status, __type] = replies.shift();
    response.writeHead(status).end(JSON.stringify({ __type, message: 'the reason' }));
  }).listen(0, '127.0.0.1');
  await once(ssm, 'listening');

  const script = `
    const { createSecrets } = await import(${JSON.stringify(join(folder, 'secrets.mjs'))});
    await createSecrets().get('cdn').catch(({ name, message }) => console.log(name, message));`;
  const { stdout } = await run(process.execPath, ['--input-type=module', '-e', script], {
    env: {
      ...process.env,
      AWS_ENDPOINT_URL: `http://127.0.0.1:${ssm.address().port}`,
      STOWAGE_SECRETS_PATH: '/stowage/',
      STOWAGE_SECRETS: 'cdn',
    },
  }).finally(() => {
    ssm.close();
    rmSync(folder, { recursive: true });
  });
  expect(stdout).toBe('InvalidKeyId the reason\n');
  expect(replies).toEqual([]);
});
