import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { parse } from 'yaml';
import { createClient } from '../../../client/index.js';
import { inPackage } from '../../../infra/root.js';
import { quadrants } from '../../support/images.js';
import { codeOf } from '../../support/manual.js';
import { runBlock } from '../../support/run-block.js';
import { request } from '../../support/space.js';
import { SECRET, useStack } from '../../support/stack.js';

const SHIPPED = { ...parse(readFileSync(inPackage('stowage.yml'), 'utf8')), strict: true };

const withId = () => ({ id: randomUUID() });
const clientOf = ({ url }, token) => createClient({ url, token });

/** `stowage` is a client with the token that the block mints. */
const runExample = (stack, name, given) =>
  runBlock(name, (block) => ({
    secret: SECRET,
    stowage: clientOf(stack, () => block.token),
    ...given,
  }));

describe('with the shipped settings', () => {
  const stack = useStack(SHIPPED);

  test('a new avatar keeps the id of the old one, whose public link leads to it', async () => {
    const user = withId();
    async function choose(width) {
      const picked = new File([await quadrants(width, width).png().toBuffer()], 'me.png');
      const { avatar } = await runExample(stack, 'docs/access.md#an-avatar ts', { user, picked });
      return avatar;
    }
    const first = await choose(100);
    const second = await choose(200);

    expect(second).toMatchObject({ id: first.id, status: 'ready', image: { width: 200 } });
    expect((await request(second.url)).bytes).toHaveLength(second.size);
  });

  test("attachments are kept once the form is submitted, and the token sees no other ticket's", async () => {
    const customer = withId();
    await stack.space({ space: customer.id }).upload('other.txt', 'text', { meta: { ticket: 8 } });

    const { files, token } = await runExample(stack, 'docs/access.md#attachments-on-a-record ts', {
      user: withId(),
      customer,
      ticket: { id: 7 },
      picked: [new File(['a log'], 'log.txt')],
    });

    expect(files).toMatchObject([{ status: 'ready', expiresAt: expect.any(String) }]);
    const { items } = await clientOf(stack, token).page();
    expect(items).toMatchObject([{ name: 'log.txt', meta: { ticket: 7 } }]);
    expect(items[0].expiresAt).toBeUndefined();
  });
});

describe("with the page's roles", () => {
  // The page's issuer is left out, since it does not exist.
  const { roles, defaultRole } = parse(codeOf('docs/access.md#roles yaml'));
  // Erasing a space waits out the grace, for requests that are under way.
  const stack = useStack({ ...SHIPPED, roles, defaultRole }, { STOWAGE_GRACE_SECONDS: '3' });
  const managerOf = ({ id }) => stack.space({ sub: 'grace', space: id, role: 'manager' });

  test('a member of a project sees all but hr/, and changes only their own files', async () => {
    const project = withId();
    const [plan] = await managerOf(project).seed([
      { name: 'plan.txt' },
      { name: 'salaries.txt', folder: 'hr' },
    ]);

    const { token } = await runExample(stack, 'docs/access.md#a-shared-project ts', {
      user: withId(),
      project,
    });

    const member = clientOf(stack, token);
    expect((await member.page()).items).toMatchObject([{ name: 'plan.txt' }]);
    await expect(member.trash(plan.id)).rejects.toMatchObject({ code: 'not_allowed' });
    const [own] = await member.upload({ name: 'own.txt', data: 'text' });
    expect(await member.update(own.id, { tags: ['mine'] })).toMatchObject({ tags: ['mine'] });
  });

  test("deleting a user leaves nothing of theirs, and all of other people's", async () => {
    const [user, project] = [withId(), withId()];
    const manager = managerOf(project);
    await manager.upload('plan.txt');
    await managerOf(user).upload('private.txt');
    const leaver = manager.as({ sub: user.id, role: 'member' });
    const [trashed] = await leaver.seed([{ name: 'trashed.txt' }, { name: 'ready.txt' }]);
    await leaver.ok('DELETE', `/files/${trashed.id}`);
    await leaver.start('pending.txt', 4);
    await leaver.upload('rejected.txt', 'text', { sha256: '0'.repeat(64) });

    await runBlock('docs/access.md#deleting-a-user ts', {
      user,
      admin: clientOf(stack, await stack.space({ scope: 'admin' }).token),
      project: clientOf(stack, await manager.token),
    });

    expect(await managerOf(user).names()).toEqual([]);
    const left = ['pending', 'ready', 'trash', 'rejected'].map((view) => manager.names({ view }));
    expect((await Promise.all(left)).flat()).toEqual(['plan.txt']);
  });
});
