import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { createClient } from '../../client/index.js';
import { everyObject, erase } from '../../lib/platform/storage/bucket.js';
import { report, unzip } from '../support/documents.js';
import { indexOf } from '../support/search-index.js';
import { request } from '../support/space.js';
import { eventually, stowage, useStack } from '../support/stack.js';

const stack = useStack();
const hitsIn = ({ snippet, ranges }) => ranges.map((range) => snippet.slice(...range));

const TEXTS = {
  'lease.txt': `${'Filler. '.repeat(400)}😀 The ﬁnal\n\nlease for  Cádiz was signed by O’Neil.`,
  'cadiz.txt': 'Nothing more.',
  'guide.md': 'Cádiz, Cádiz and again CADIZ.',
  'twice.txt':
    'From Cadiz to Cadiz. Say NOT or NEAR(a b) or name:x, with a soft\u00adhyphen or no\u200bwidth.',
  'tokyo.txt': '東京都の請求書を送ります。',
  'seoul.txt': '서울에서 만나요',
  'thai.txt': 'ฉันรักประเทศไทยมาก',
};

describe.each(['has only just been written', 'is in the stored index'])(
  'a space that %s',
  (state) => {
    let ada, index;
    beforeAll(async () => {
      index = indexOf(stack, (ada = stack.space()));
      if (state.includes('just')) await index.hold();
      await ada.seed(Object.entries(TEXTS).map(([name, content]) => ({ name, content })));
      await ada.upload('report.pdf', await report(3));
      if (state.includes('stored')) await index.caughtUp();
    });
    afterAll(() => index.close());

    test.each([
      ['cádiz', ['cadiz.txt', 'guide.md', 'twice.txt', 'lease.txt']],
      ['signed final', ['lease.txt']],
      ['"final lease"', ['lease.txt']],
      ['“lease final”', []],
      ['"lease fo*', ['lease.txt']],
      ['sign', []],
      ['sign*', ['lease.txt']],
      ["o'neil", ['lease.txt']],
      ['guide again', ['guide.md']],
      ['"md cadiz"', []],
      ['softhyphen width', ['twice.txt']],
      ['請求書', ['tokyo.txt']],
      ['京都', ['tokyo.txt']],
      ['書請', []],
      ['서울', ['seoul.txt']],
      ['ไทย', ['thai.txt']],
      ['cadiz NOT', ['twice.txt']],
      ['NEAR(a b) name:x', ['twice.txt']],
      ['"); DROP TABLE files; --', []],
      ['* " ^ \u0000', []],
    ])('text=%s', async (text, names) => {
      const { items, partial, total } = await ada.list({ text, count: true });
      expect([items.map(({ name }) => name), partial, total]).toEqual([
        names,
        undefined,
        { value: names.length, exact: true },
      ]);
    });

    test('a match is plain text, with the places of its hits and its page', async () => {
      const matchOf = async (text) => (await ada.list({ text })).items[0].match;
      const lease = await matchOf('"final lease" cadiz');
      expect([hitsIn(lease), lease.page, lease.snippet.length < 250]).toEqual([
        ['ﬁnal lease', 'Cádiz'],
        undefined,
        true,
      ]);
      expect(await matchOf('cadiz')).toEqual({ snippet: 'cadiz.txt', ranges: [[0, 5]] });
      expect(hitsIn(await matchOf('請求書'))).toEqual(['請求書']);
      expect((await matchOf('"page 3"')).page).toBe(3);
      expect((await ada.list()).items[0].match).toBeUndefined();
    });

    test('a rule hides files from it', async () => {
      const bo = ada.as({ sub: 'bo', allow: { read: "name endsWith '.md'" } });
      expect(await bo.list({ text: 'cadiz', count: true })).toMatchObject({
        items: [{ name: 'guide.md' }],
        total: { value: 1 },
      });
      expect((await bo.list({ text: 'signed' })).stats).toEqual({ itemsRead: 0, readUnits: 0 });
    });

    test('exports and jobs take it, and an edited file is still found by its contents', async () => {
      const zip = await ada.ok('POST', '/exports', { format: 'zip', text: 'cadiz' });
      const { url } = await ada.ok('GET', `/exports/${zip.id}?wait=20`);
      const names = await ada.names({ text: 'cadiz' });
      expect([...(await unzip((await request(url)).bytes)).keys()]).toEqual(names);
      const job = await ada.finished('POST', '/jobs', {
        action: 'tag',
        tags: ['es'],
        text: 'cadiz',
      });
      expect([
        job.progress.done,
        await ada.names({ text: 'cadiz', filter: "tags has 'es'" }),
      ]).toEqual([4, names]);
    });
  },
);

test.each([
  [{ sort: 'relevance' }, 'sort'],
  [{ text: 'a', sort: 'relevance,name' }, 'sort'],
  [{ text: 'a', view: 'pending' }, 'text'],
  [{ text: 'a'.repeat(513) }, 'text'],
])('%j is refused', async (query, param) => {
  expect((await stack.space().query(query)).body).toMatchObject({ status: 400, param });
});

test('a cursor is bound to its text, and an export takes ids or text', async () => {
  const ada = stack.space();
  await ada.seed([{ name: 'a b' }, { name: 'b a' }]);
  const { next } = await ada.list({ text: 'a', limit: 1 });
  expect((await ada.query({ text: 'b', cursor: next })).body.code).toBe('invalid_cursor');
  expect(
    (await ada.call('POST', '/exports', { format: 'csv', ids: [], text: 'a' })).body.param,
  ).toBe('text');
});

test('a replaced or purged file is not found by its old words, and an emptied space keeps no index', async () => {
  const ada = stack.space();
  const index = indexOf(stack, ada);
  const [kept, purged] = await ada.seed([
    { name: 'a.txt', content: 'heron' },
    { name: 'b.txt', content: 'heron' },
  ]);
  await index.caughtUp();
  await ada.upload('a.txt', 'egret', { replaces: kept.id });
  await ada.ok('DELETE', `/files/${purged.id}?purge=true`);
  expect([await ada.names({ text: 'heron' }), await ada.names({ text: 'egret' })]).toEqual([
    [],
    ['a.txt'],
  ]);

  await ada.ok('DELETE', `/files/${kept.id}?purge=true`);
  await eventually(async () => {
    expect([(await index.manifest()).written, await index.marks()]).toEqual([undefined, []]);
    for await (const objects of everyObject(index.storage.files))
      expect(objects.filter(({ key }) => key.includes(index.space))).toEqual([]);
  });
  index.close();
});

test('an index whose objects are lost gives no wrong answer, and builds itself again', async () => {
  const ada = stack.space();
  const index = indexOf(stack, ada);
  await ada.seed([{ name: 'a.txt', content: 'heron' }]);
  await index.caughtUp();
  const [lost] = (await index.manifest()).segments;
  await erase(index.storage.files, `search/${index.space}/`);
  expect(await ada.names({ text: 'heron' })).toEqual(['a.txt']);
  await eventually(async () => {
    const { segments } = await index.manifest();
    expect(segments.map(({ name, files }) => [name === lost.name, files])).toEqual([[false, 1]]);
  });
  index.close();
});

test('a trashed file is found, but shows none of its text', async () => {
  const ada = stack.space();
  await ada.ok('DELETE', `/files/${(await ada.upload('a.txt', 'The heron left.')).id}`);
  expect((await ada.list({ view: 'trash', text: 'heron' })).items[0].match).toEqual({
    snippet: 'a.txt',
    ranges: [],
  });
});

test("the client's list asks again for a partial search, and never passes one off as whole", async () => {
  const names = async (partials) => {
    const fetch = async () =>
      Response.json({ items: [{ name: partials }], next: null, partial: partials-- > 0 });
    const found = [];
    for await (const { name } of createClient({ url: stack.url, token: '', fetch }).list({
      text: 'a',
    }))
      found.push(name);
    return found;
  };
  expect(await names(2)).toEqual([0]);
  await expect(names(99)).rejects.toMatchObject({ code: 'unavailable' });
});

test('the command searches, and shows why', async () => {
  const ada = stack.space();
  await ada.upload('a.txt', 'The heron\u001b[31m left.');
  const { stdout } = await stowage(['ls', '--space', ada.claims.space, '--text', 'heron'], {
    env: stack.env,
  });
  expect([/a\.txt {2}The heron.*left\n$/.test(stdout), stdout.includes('\u001b')]).toEqual([
    true,
    false,
  ]);
});
