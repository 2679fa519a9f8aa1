import { expect, test } from '@jest/globals';
import { HTML, report, unzip } from '../support/documents.js';
import { fixture, quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { eventually, useStack } from '../support/stack.js';
import { expectAccessible, useConsole } from './console.js';

const stack = useStack({
  policies: {
    default: { revisions: 2 },
    photos: { accept: ['image/*'] },
    reviewed: { review: true },
  },
  roles: { viewer: { scope: 'read' } },
});
const { signIn } = useConsole(stack);
const png = await quadrants(400, 200).png().toBuffer();

const TREE = [
  { name: 'top.txt', folder: 'trips' },
  { name: 'deep.txt', folder: 'trips/2026/may' },
  { name: 'deep elsewhere.txt', folder: 'trips-old' },
];
const pathsIn = async (ada, query) =>
  (await ada.list({ sort: 'name', ...query })).items.map(({ folder, name }) => `${folder}/${name}`);

async function answer(page, text) {
  await page.getByRole('dialog').getByRole('textbox').fill(text);
  await page.keyboard.press('Enter');
}

test('a text has a preview, whatever its charset, and a song its cover and a player', async () => {
  const ada = stack.space();
  const [text] = await ada.seed([
    { name: 'a.txt', content: Buffer.from('\ufeffSeñal <b>1</b>', 'utf16le') },
    { name: 'b.mp3', content: fixture('cover.mp3') },
  ]);
  const { page, button } = await signIn(ada, `?sort=name&file=${text.id}`);
  await page.locator('.preview pre', { hasText: 'Señal <b>1</b>' }).waitFor();
  await button('Next file').click();
  await page.locator('.preview:has(img) audio').waitFor();
});

test('a search and an export in a folder take in its subfolders', async () => {
  const ada = stack.space();
  await ada.seed(TREE);
  const { page, button, shows, download } = await signIn(ada, '?folder=trips&sort=name');
  await shows(['top.txt']);
  await button('Export').click();
  const { bytes } = await download(() => button('ZIP of the files').click());
  expect([...(await unzip(bytes)).keys()]).toEqual(['trips/2026/may/deep.txt', 'trips/top.txt']);
  await page.getByRole('searchbox').fill('deep');
  await shows(['deep.txt']);
});

test('a selection ends with its folder or its search', async () => {
  const ada = stack.space();
  await ada.seed(TREE);
  const { page, shows } = await signIn(ada, '?sort=name');
  const selection = page.getByRole('group', { name: 'Selection' });
  for (const [leave, names] of [
    [() => page.getByRole('link', { name: 'trips', exact: true }).click(), ['top.txt']],
    [() => page.getByRole('searchbox').fill('deep'), ['deep.txt']],
  ]) {
    await page.getByLabel('Select this page').check();
    await selection.waitFor();
    await leave();
    await shows(names);
    expect(await selection.count()).toBe(0);
  }
});

test('files that are moved out of the open folder are no longer selected', async () => {
  const ada = stack.space();
  await ada.seed(TREE);
  const { page, button, sees, shows } = await signIn(ada, '?folder=trips');
  await page.getByLabel('Select top.txt').check();
  await button('Move').click();
  await answer(page, 'away');
  await Promise.all([sees('1 file moved'), shows([])]);
  expect(await page.getByRole('group', { name: 'Selection' }).count()).toBe(0);
});

test("a draft outlasts its token, and saving it undoes nobody's change", async () => {
  const ada = stack.space();
  const [file] = await ada.seed([{ name: 'a.txt', meta: { mine: 1 } }]);
  const { page, button, sees } = await signIn(ada, `?file=${file.id}`);
  await page.getByLabel('Metadata').fill('{"mine": 2}');
  await ada.patch(file, { meta: { theirs: 1 } });
  await page.route('**/v1/**', (route) => route.fulfill({ status: 401, json: {} }));
  await button('Save changes').click();
  await page.getByLabel('Token').fill(await ada.token);
  await page.unrouteAll({ behavior: 'wait' });
  await button('Sign in').click();
  await sees('meta.theirs');
  await button('Save changes').click();
  await sees('This file has changed since you began');
  await button('Save changes').click();
  await sees('Saved.');
  expect((await ada.settled(file.id)).meta).toEqual({ mine: 2, theirs: 1 });
});

test('a token that may only read is offered no change, also where a role says so', async () => {
  const ada = stack.space();
  const [file] = await ada.seed([{ name: 'a.png', content: png, folder: 'f', tags: ['seen'] }]);
  const query = `?folder=f&selected=${file.id}&file=${file.id}`;
  const changing = /^(Upload|Trash|Tag$|Move|Folder|Save|Replace|Set the focus|Move to the trash)/;
  for (const [caller, isOffered] of [
    [ada, true],
    [ada.as({ role: 'viewer' }), false],
  ]) {
    const { page, sees } = await signIn(caller, query);
    await Promise.all([sees(ada.claims.space), sees('Uploaded')]);
    expect(await page.getByRole('button', { name: changing }).count()).toBe(isOffered ? 9 : 0);
    if (!isOffered) expect(await page.locator('dl').textContent()).toContain('Tagsseen');
  }
});

test('an edit that was not saved is named and kept, however its panel was left', async () => {
  const ada = stack.space();
  await ada.seed([{ name: 'a.txt' }, { name: 'b.txt' }]);
  const { page, button, sees, shows } = await signIn(ada, '?sort=name');
  await page.locator('.file-link').first().click();
  const name = page.getByRole('complementary').getByLabel('Name');
  await name.fill('c.txt');
  for (const leave of [
    () => page.goBack(),
    () => page.keyboard.press('Escape'),
    () => button('Next file').click(),
  ]) {
    await leave();
    await sees('Unsaved changes to a.txt');
    await button('Open').click();
    await eventually(async () => expect(await name.inputValue()).toBe('c.txt'));
  }
  await button('Save changes').click();
  await shows(['b.txt', 'c.txt']);
  await page.keyboard.press('Escape');
  expect(await page.getByText('Unsaved').count()).toBe(0);
});

test('on a phone every cell of the table is in view', async () => {
  const ada = stack.space();
  await ada.seed([
    { name: `${'long '.repeat(30)}.png`, content: png, tags: ['one', 'two', 'three'] },
  ]);
  const { page, button, sees } = await signIn(ada.as({ scope: 'read write admin' }), '', {
    viewport: { width: 360, height: 740 },
  });
  await sees('Showing 1–1 of 1');
  await button('Filters').click();
  const edges = await page
    .locator('th, td, .sidebar > *')
    .evaluateAll((cells) => cells.map((cell) => cell.getBoundingClientRect().right));
  expect(Math.max(...edges)).toBeLessThanOrEqual(360);
  await page.getByRole('checkbox', { name: 'Select long' }).check();
  expect(await page.locator('td[data-column=createdAt]').isVisible()).toBe(true);
  await expectAccessible(page);
});

test("a search inside files marks its hits, and opens a PDF at the hit's page", async () => {
  const ada = stack.space();
  await ada.seed([
    { name: 'r.pdf', content: await report(3) },
    { name: 'n.txt', content: '<i>no</i> page' },
  ]);
  const { page, button, sees, shows } = await signIn(ada);
  await page.getByLabel('Where to look').selectOption('contents');
  await page.getByRole('searchbox').fill('senal "page 2"');
  await shows(['r.pdf']);
  expect(await page.locator('.snippet mark').allTextContents()).toEqual(
    expect.arrayContaining(['Señal']),
  );
  await page.getByRole('searchbox').fill('"page 2"');
  await sees('Page 2: ');
  await page.locator('.file-link').click();
  await sees('Page 2 of 3');
  await button('Next page of the file').click();
  await page.waitForFunction(() => {
    const { src, complete, naturalWidth } = document.querySelector('.preview img');
    return src.includes('-p3-') && complete && naturalWidth > 100;
  });
  await expectAccessible(page);
});

test('the gallery sorts and filters, and the arrow keys go through its files and pages', async () => {
  const ada = stack.space();
  const names = Array.from({ length: 12 }, (_, n) => `${n + 10}.txt`);
  await ada.seed(names.map((name, n) => ({ name, tags: n < 2 ? ['few'] : [] })));
  const { page, button, sees, shows } = await signIn(ada, '?layout=gallery&size=10');
  await page.getByLabel('Order').selectOption('name');
  await shows(names.slice(0, 10));
  await page.locator('.gallery a').last().click();
  const heading = (name) => page.getByRole('heading', { name }).waitFor();
  await heading('19.txt');
  await page.keyboard.press('ArrowRight');
  await Promise.all([heading('20.txt'), sees('Showing 11–12')]);
  await page.keyboard.press('ArrowLeft');
  await Promise.all([heading('19.txt'), sees('Showing 1–10')]);
  await button('Filters').click();
  await page.getByLabel('Filter by Tags').selectOption('few');
  await shows(names.slice(0, 2));
  await expectAccessible(page);
});

test('a range and all matches are selected, and the trash is emptied', async () => {
  const ada = stack.space();
  await ada.seed([
    ...Array.from({ length: 14 }, (_, n) => ({ name: `a${n + 10}.txt` })),
    { name: 'kept.txt' },
  ]);
  const { page, button, sees, shows } = await signIn(ada, '?q=a&sort=name&size=10');
  await page.getByLabel('Select a11.txt').click();
  await page.getByLabel('Select a15.txt').click({ modifiers: ['Shift'] });
  await sees('5 selected');
  await button('Select all 14').click();
  await button('Trash').click();
  await button('Move to the trash').click();
  await sees('14 files moved to the trash.');
  await page.getByRole('link', { name: 'Trash' }).click();
  await button('Empty the trash').click();
  await button('Delete for good').click();
  await sees('14 files deleted for good.');
  await shows([]);
  expect([await ada.names(), await ada.names({ view: 'trash' })]).toEqual([['kept.txt'], []]);
});

test('a folder is renamed, moved and deleted', async () => {
  const ada = stack.space();
  await ada.seed(TREE);
  const { page, button, sees } = await signIn(ada, '?folder=trips');
  const choose = async (what) => [
    await button('Folder').click(),
    await button(`${what} the folder`).click(),
  ];
  await choose('Rename');
  await answer(page, "Ada's");
  await page.getByRole('heading', { name: "Ada's" }).waitFor();
  await choose('Move');
  await answer(page, 'old/');
  await page.getByRole('link', { name: 'old', exact: true }).waitFor();
  expect(await pathsIn(ada)).toEqual([
    'trips-old/deep elsewhere.txt',
    "old/Ada's/2026/may/deep.txt",
    "old/Ada's/top.txt",
  ]);
  await choose('Delete');
  await button('Move to the trash').click();
  await sees('2 files moved to the trash.');
  expect(await pathsIn(ada)).toEqual(['trips-old/deep elsewhere.txt']);
});

test('a picture gets its focus by a click, a link for a week, and new content that can be undone', async () => {
  const ada = stack.space();
  const [file] = await ada.seed([{ name: 'a.png', content: png }]);
  const { page, button, sees, download } = await signIn(ada, `?file=${file.id}`, {
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  await button('Set the focus').click();
  await page.waitForFunction(() => document.querySelector('.focus img').naturalWidth === 400);
  const { width, height } = await page.locator('.focus').boundingBox();
  await page.locator('.focus').click({ position: { x: width / 4, y: (3 * height) / 4 } });
  await expectAccessible(page);
  await button('Save the focus').click();
  await sees('The focus is set.');
  expect((await ada.settled(file.id)).focus).toEqual({
    x: expect.closeTo(0.25, 1),
    y: expect.closeTo(0.75, 1),
  });

  await button('Copy link').click();
  await button('For a week').click();
  await sees('works for a week');
  const link = new URL(await page.evaluate(() => navigator.clipboard.readText()));
  expect(Math.round((link.searchParams.get('Expires') - Date.now() / 1000) / 86_400)).toBe(7);

  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button('Replace the content').click(),
  ]);
  await chooser.setFiles({ name: 'b.txt', mimeType: 'text/plain', buffer: Buffer.from('newer') });
  await button('Replace').click();
  await page.locator('.preview pre', { hasText: 'newer' }).waitFor();
  expect(await download(() => button('Download revision 1').click())).toEqual({
    name: 'a.png',
    bytes: png,
  });
  await button('Restore revision 1').click();
  await sees('Revision 1 is the content again.');
  expect((await request((await ada.settled(file.id)).url)).bytes).toEqual(png);
});

test('refused files say why, and an admin reviews held ones', async () => {
  const ada = stack.space({ scope: 'read write delete admin' });
  await ada.upload('cat.png', HTML, { policy: 'photos' });
  const { page, button, sees, shows } = await signIn(ada, '?view=rejected&sort=name');
  await sees('is really text/html');

  await page.getByRole('link', { name: 'Waiting' }).click();
  await button('Upload').click();
  await page.getByLabel('Policy').selectOption('reviewed');
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button('Choose files').click(),
  ]);
  await chooser.setFiles(
    ['bad.txt', 'good.txt'].map((name) => ({
      name,
      mimeType: 'text/plain',
      buffer: Buffer.from(name),
    })),
  );
  await sees('2 of 2 files uploaded');
  await button('Clear finished uploads').click();
  await shows(['bad.txt', 'good.txt']);
  await page.getByRole('link', { name: 'good.txt' }).click();
  await button('Accept').click();
  await shows(['bad.txt']);
  await page.getByRole('link', { name: 'bad.txt' }).click();
  await button('Refuse').click();
  await answer(page, 'It is spam.');
  await sees('Nothing is waiting');
  expect([await ada.names(), (await ada.list({ view: 'rejected' })).items[0].error.detail]).toEqual(
    [['good.txt'], expect.stringContaining('It is spam.')],
  );
});

test('an admin limits a space, and erases it only by its name', async () => {
  const bo = stack.space({ space: 'gone <b>soon</b>' });
  await bo.upload('a.txt');
  const { page, button, sees } = await signIn(stack.space({ scope: 'read admin' }));
  await page.getByRole('link', { name: 'Spaces' }).click();
  await button('Set the quota of gone <b>soon</b>').click();
  await page.getByRole('dialog').getByLabel('Files').fill('1');
  await button('Save the quota').click();
  await page.getByRole('cell', { name: '1 file', exact: true }).waitFor();
  expect((await bo.upload('b.txt')).error.code).toBe('quota_exceeded');
  await expectAccessible(page);

  await button('Erase gone <b>soon</b>').click();
  expect(await button('Erase the space').isDisabled()).toBe(true);
  await answer(page, 'gone <b>soon</b>');
  await sees('1 file erased.');
  expect(await bo.names()).toEqual([]);
});
