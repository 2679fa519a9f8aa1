import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { localClients } from '../../infra/local/clients.js';
import { inPackage } from '../../infra/root.js';
import { DAY, HOUR } from '../../lib/contract/limits.js';
import { check } from '../../lib/features/upkeep/check.js';
import { createTable } from '../../lib/platform/catalog/table.js';
import { parseSettings } from '../../lib/rules/settings/schema.js';
import { coloursOf, fixture, UPRIGHT } from '../support/images.js';
import { put, request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { load } from '../support/stored.js';

// What b620367 stored, opened by today's stack. The fixtures' README says what is in it.

const stored = JSON.parse(gunzipSync(fixture('format-1-second-release.json.gz')));
const { ids } = stored;

/** The claims with which the fixture's restricted user wrote. */
const BO = {
  space: 'team',
  sub: 'bo',
  allow: { read: "folder under 'shared'", write: 'owner = $sub', delete: 'owner = $sub' },
};

/** A stack whose clock starts where the data was written, whatever today's date is. */
function useUpgradedStack() {
  let shift = stored.writtenAt - Date.now();
  const stack = useStack(stored.settings, {
    NODE_OPTIONS: `--require "${inPackage('test/support/shift-clock.cjs')}"`,
    CLOCK_SHIFT_MS: String(shift),
    STOWAGE_GRACE_SECONDS: '3',
  });

  async function withClients(work) {
    const clients = localClients(stack.layout);
    clients.s3.config.systemClockOffset = shift;
    try {
      return await work(clients, stack.layout.names);
    } finally {
      for (const client of [clients.dynamodb, clients.s3]) client.destroy();
    }
  }

  return {
    space: stack.space,
    loadData: () =>
      withClients((clients, names) => load(stored, clients, names.table, names.files)),
    async restartAfter(delay) {
      await stack.stop();
      shift += delay;
      stack.env.CLOCK_SHIFT_MS = String(shift);
      await stack.start();
    },
    async resumeWork() {
      const arrived = { items: [], objects: stored.incoming };
      await withClients((clients, names) => load(arrived, clients, names.table, names.incoming));
      for (const { queue, message } of stored.messages) await stack.enqueue(queue, message);
    },
    findings: () =>
      withClients(async ({ dynamodb, storage }, names) => {
        const services = {
          settings: parseSettings(stored.settings),
          table: createTable(names.table, dynamodb),
          storage,
          // Objects are dated by the real clock, and only those older than an hour count as orphans.
          now: () => Date.now() + 2 * HOUR,
        };
        return (await check(services, { repair: false })).findings;
      }),
  };
}

/** The stack keeps working meanwhile, and an object that it has just written would count as an orphan. */
const expectNoFindings = (stack) =>
  eventually(async () => expect(await stack.findings()).toEqual([]));

const textOf = async (space, id, query) => (await space.content({ id }, query)).text;
const verdictOn = async (space, id) =>
  (await space.ok('GET', `/uploads?ids=${id}&wait=20`)).uploads[0].file;

describe('the files that the second release stored', () => {
  const stack = useUpgradedStack();
  let team, bo;
  beforeAll(async () => {
    await stack.loadData();
    [team, bo] = [stack.space({ space: 'team' }), stack.space(BO)];
  });

  test('pass the check', async () => {
    await expectNoFindings(stack);
  });

  test('are listed as they were, with the same links', async () => {
    const { items } = await team.list({ sort: 'name' });
    const withPaths = JSON.parse(JSON.stringify(items), (_, value) =>
      String(value).startsWith('http') ? new URL(value).pathname : value,
    );
    expect(withPaths).toMatchObject(stored.files);
  });

  test('are found through the stored search index', async () => {
    const { items, stats } = await team.list({ text: '"notice period"' });
    expect(items).toMatchObject([{ id: ids.lease, match: { page: 2 } }]);
    expect(stats.objectReads).toBeGreaterThan(0);
  });

  test('are found by a name that only the journal knows of', async () => {
    expect(await team.names({ text: 'after' })).toEqual(['after.txt']);
    expect(await team.names({ text: 'before' })).toEqual([]);
  });

  test('serve their text, their revisions and new renditions', async () => {
    expect((await team.call('GET', `/files/${ids.lease}/text?page=1`)).text).toBe('A cover');
    expect(await textOf(team, ids.draft)).toBe('the second wording');
    expect(await textOf(team, ids.draft, '?revision=1')).toBe('the first wording');
    const rendition = await team.content({ id: ids.avatar }, '?w=32');
    expect(await coloursOf(rendition.bytes)).toEqual(UPRIGHT);
  });

  test("lead from a replaced picture's public link to the new one", async () => {
    const { url } = await team.ok('GET', `/files/${ids.avatar}`);
    const { bytes } = await request(new URL(stored.oldAvatarPath, url));
    expect(await coloursOf(bytes)).toEqual(UPRIGHT);
  });

  test('lead from a merged upload to the file that it replaced', async () => {
    expect(await verdictOn(team, ids.merged)).toMatchObject({ id: ids.draft, revision: 2 });
  });

  test('keep their history', async () => {
    const { items } = await team.ok('GET', `/files/${ids.draft}/history`);
    expect(items.map(({ action }) => action).sort()).toEqual(['ready', 'replaced']);
  });

  test('show a rejected replacement to the token that sent it', async () => {
    expect(await verdictOn(bo, ids.rejected)).toMatchObject({
      status: 'rejected',
      error: { code: 'checksum_mismatch' },
    });
  });

  test('show an export to the restricted token that made it, and not to another', async () => {
    const { url } = await bo.ok('GET', `/exports/${ids.readyExport}`);
    expect((await request(url)).text).toMatch(/notes\.txt\s+plan\.txt\s*$/);
    const other = stack.space({ ...BO, sub: 'cy' });
    expect((await other.call('GET', `/exports/${ids.readyExport}`)).status).toBe(404);
  });

  test('are not stored again when their request is repeated', async () => {
    const repeat = (name, key) =>
      team.call(
        'POST',
        '/files',
        { files: [{ name, data: 'b25jZQ==' }] },
        { 'idempotency-key': key },
      );
    expect((await repeat('inline.txt', 'once')).body.uploads[0].file.id).toBe(ids.inline);
    await repeat('purged.txt', 'purged');
    expect(await team.names({ q: 'purged' })).toEqual([]);
  });
});

describe('the work that the second release left under way', () => {
  const stack = useUpgradedStack();
  let team, bo;
  beforeAll(async () => {
    await stack.loadData();
    await stack.resumeWork();
    [team, bo] = [stack.space({ space: 'team' }), stack.space(BO)];
  });

  test('an accepted upload becomes ready', async () => {
    expect(await team.settled(ids.accepted)).toMatchObject({ status: 'ready' });
    expect(await textOf(team, ids.accepted)).toBe('to review');
  });

  test('an upload in review can be read and accepted', async () => {
    const admin = team.as({ sub: 'scanner', scope: 'admin' });
    const path = `/files/${ids.inReview}/review`;
    expect((await request((await admin.ok('GET', path)).url)).text).toBe('to review');
    expect(await admin.ok('POST', path, { accept: true })).toMatchObject({ status: 'ready' });
  });

  test("a restricted token's replacement that had arrived takes its file's place", async () => {
    expect(await verdictOn(bo, ids.arrived)).toMatchObject({ id: ids.plan, tags: ['bo'] });
    expect(await textOf(bo, ids.plan)).toBe('new plan');
  });

  test("a restricted token's replacement that was unsent can be renewed and sent", async () => {
    await put(await bo.ok('POST', `/uploads/${ids.unsent}/renew`), 'new notes');
    expect(await verdictOn(bo, ids.unsent)).toMatchObject({ id: ids.notes, meta: { ticket: 7 } });
    expect(await textOf(bo, ids.notes)).toBe('new notes');
  });

  test("a queued export holds only the files inside its token's rule", async () => {
    const { url } = await bo.ok('GET', `/exports/${ids.queuedExport}?wait=20`);
    expect((await request(url)).text.trim().split(/\s+/).slice(1)).toEqual([
      'notes.txt',
      'plan.txt',
    ]);
  });

  test('a queued job runs, although a request with its unused tags is refused today', async () => {
    const work = stack.space({ space: 'work' });
    expect(await work.finished('GET', `/jobs/${ids.queuedJob}`)).toMatchObject({ status: 'ready' });
    expect(await work.names({ view: 'trash' })).toEqual(['c.txt']);
  });

  test("a space's own quota lets its pending upload in, and no more", async () => {
    const small = stack.space({ space: 'small' });
    await put(await small.ok('POST', `/uploads/${ids.underQuota}/renew`), 'text');
    expect(await small.settled(ids.underQuota)).toMatchObject({ status: 'ready' });
    expect(await small.upload('three.txt')).toMatchObject({ error: { code: 'quota_exceeded' } });
  });

  test('an earlier revision can be restored, and is then found by its words', async () => {
    expect(await team.ok('POST', `/files/${ids.draft}/revisions/1/restore`)).toMatchObject({
      revision: 3,
      tags: ['todo'],
    });
    expect(await team.names({ text: 'first' })).toEqual(['draft.txt']);
  });

  test('a path that was replaced can be replaced again', async () => {
    expect(await team.upload('avatar', 'text', { onConflict: 'replace' })).toMatchObject({
      id: ids.avatar,
      revision: 3,
    });
  });

  test('an expiry can be cleared', async () => {
    expect(await team.patch({ id: ids.expiring }, { expiresAt: null })).not.toHaveProperty(
      'expiresAt',
    );
  });

  test('a file can be copied, trashed, restored and purged, and the check finds nothing', async () => {
    const path = `/files/${ids.lease}`;
    const copy = await team.ok('POST', `${path}/copy`, { name: 'copy.pdf' });
    await team.ok('DELETE', path);
    await team.ok('POST', `${path}/restore`);
    await team.ok('DELETE', `${path}?purge=true`);
    expect((await team.list({ text: 'notice' })).items).toMatchObject([{ id: copy.id }]);
    await expectNoFindings(stack);
  });
});

describe("two days later, today's sweeper", () => {
  const stack = useUpgradedStack();
  let team;
  beforeAll(async () => {
    // Nothing is due yet, so the sweeper cannot change data that is half loaded.
    await stack.loadData();
    await stack.restartAfter(2 * DAY);
    await stack.resumeWork();
    team = stack.space({ space: 'team' });
  });

  test('finishes the jobs that were half done, and changes no file twice', async () => {
    const work = stack.space({ space: 'work' });
    for (const id of [ids.moveJob, ids.textJob])
      expect(await work.finished('GET', `/jobs/${id}`)).toMatchObject({
        status: 'ready',
        progress: { done: 2, failed: 0, total: 2 },
      });
    expect((await work.list({ text: 'heron', sort: 'name' })).items).toMatchObject([
      { folder: 'new', tags: ['bird'], version: 4 },
      { folder: 'new/inner', tags: ['bird'], version: 4 },
    ]);
  });

  test('purges the file that has expired', async () => {
    await eventually(async () =>
      expect((await team.call('GET', `/files/${ids.expiring}`)).status).toBe(404),
    );
  });

  test.each([
    ['whose review never came', ids.inReview, 'refused_in_review'],
    ['whose bytes never came', ids.unsent, 'upload_expired'],
  ])('refuses an upload %s', async (_, id, code) => {
    await eventually(async () =>
      expect(await team.ok('GET', `/files/${id}`)).toMatchObject({ error: { code } }),
    );
  });

  test('leaves nothing for the check to find', async () => {
    await expectNoFindings(stack);
  });
});
