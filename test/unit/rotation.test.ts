import { GetParameterCommand, PutParameterCommand, SSMClient } from '@aws-sdk/client-ssm';
import { beforeEach, expect, test } from '@jest/globals';
import { mockClient } from 'aws-sdk-client-mock';
import { parametersOf } from '../../infra/deploy/parameters.js';
import { ensureSecrets, finishRotations } from '../../infra/deploy/secrets.js';

const ssm = mockClient(SSMClient);
const parameters = parametersOf({ stage: 's', region: 'us-east-1' });
const nameOf = (path) => path.replace('/stowage/s/', '');
let stored;
/** How many more writes are stored. The reply to the last of them is lost. */
let writesLeft;

beforeEach(() => {
  ssm.reset();
  [stored, writesLeft] = [new Map(), Infinity];
  ssm.on(GetParameterCommand).callsFake(({ Name }) => {
    if (stored.has(nameOf(Name))) return { Parameter: { Value: stored.get(nameOf(Name)) } };
    throw Object.assign(new Error(), { name: 'ParameterNotFound' });
  });
  ssm.on(PutParameterCommand).callsFake(({ Name, Value }) => {
    stored.set(nameOf(Name), Value);
    if (--writesLeft === 0) throw new Error('The connection broke.');
  });
});

/** A deployment that succeeds. */
async function deploy(rotate) {
  const generations = await ensureSecrets(parameters, rotate);
  stored.set('cdn', JSON.stringify({ generation: generations.at(-1) }));
  return { generations, rotated: await finishRotations(parameters) };
}

/** A secret's values that are accepted, the newest first. */
const ACCEPTED = {
  jwt: () => [stored.get('jwt-secret'), stored.get('jwt-secret-previous')],
  webhook: () => stored.get('webhook-secret').split(' '),
  cdn: () => Object.values(JSON.parse(stored.get('cdn-keys'))).reverse(),
};

test('deploying creates the missing secrets once, encrypted', async () => {
  expect(await deploy()).toEqual({ generations: ['1'], rotated: [] });
  const first = new Map(stored);
  await deploy();
  expect(stored).toEqual(first);
  expect(
    ssm
      .commandCalls(PutParameterCommand)
      .map(({ args }) => args[0].input)
      .filter(({ Type }) => Type !== 'SecureString')
      .map(({ Name }) => Name),
  ).toEqual(['/stowage/s/public-key-1']);
});

test.each(Object.keys(ACCEPTED))(
  'each rotation of %s keeps its predecessor, wherever it was broken off before',
  async (secret) => {
    await deploy();
    for (const breakAt of [Infinity, 1, 2, 3]) {
      const [inUse] = ACCEPTED[secret]();
      writesLeft = breakAt;
      // Twice more the secrets are written, and then CloudFormation fails.
      for (let tries = 0; tries < 3; tries++)
        await ensureSecrets(parameters, secret).catch(() => undefined);
      writesLeft = Infinity;
      expect((await deploy(secret)).rotated).toEqual([secret]);
      expect(ACCEPTED[secret]()).toEqual([expect.not.stringContaining(inUse), inUse]);
    }
  },
);

test('the generations of the CDN key count up, and two are trusted', async () => {
  await deploy();
  expect([await deploy('cdn'), await deploy('cdn'), await deploy('link')]).toEqual([
    { generations: ['1', '2'], rotated: ['cdn'] },
    { generations: ['2', '3'], rotated: ['cdn'] },
    { generations: ['2', '3'], rotated: ['link'] },
  ]);
});

test('a CDN rotation that the first release broke off does not drop the key that still signs', async () => {
  await deploy();
  await ensureSecrets(parameters, 'cdn');
  stored.delete('rotations');
  expect((await deploy('cdn')).generations).toEqual(['1', '2']);
});
