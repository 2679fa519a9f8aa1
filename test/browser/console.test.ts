import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { HTML, unzip } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { request } from '../support/space.js';
import { useStack } from '../support/stack.js';
import { expectAccessible, useConsole } from './console.js';

const stack = useStack({
  policies: { default: { visibility: ['private', 'public'] }, photos: { accept: ['image/*'] } },
});
const { open, signIn } = useConsole(stack);
const png = await quadrants().png().toBuffer();

const numbered = (from, to) =>
  Array.from({ length: to - from + 1 }, (_, n) => `file-${String(from + n).padStart(2, '0')}.txt`);

test('the printed link signs in and leaves no token in the address', async () => {
  const page = await open();
  const response = await page.goto(/http\S+#token=\S+/.exec(stack.output)[0]);
  await page.getByText('No files yet').waitFor();
  expect(page.url()).toBe(`${stack.url}/`);
  expect(response.headers()['content-security-policy']).toMatch(
    /^default-src 'none'; script-src 'self'; style-src 'self';/,
  );
  await expectAccessible(page);
});

test('a folder is uploaded with its structure, and a refusal stands beside its file', async () => {
  const folder = join(stack.env.STOWAGE_DATA, 'trip');
  mkdirSync(join(folder, 'day 1'), { recursive: true });
  for (const [path, content] of [
    ['cover.png', png],
    ['day 1/beach.png', png],
    ['cat.png', HTML],
    ['notes.txt', 'text'],
  ])
    writeFileSync(join(folder, path), content);
  const { page, button, sees, shows } = await signIn(stack.space(), '?sort=name');
  await button('Upload').click();
  await page.getByLabel('Policy').selectOption('photos');
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button('Choose a folder').click(),
  ]);
  await chooser.setFiles(folder);

  await sees('2 of 4 files uploaded');
  expect(await page.locator('.tray li', { hasText: 'cat.png' }).textContent()).toContain(
    'is really text/html',
  );
  await shows(['beach.png', 'cover.png']);
  await expectAccessible(page);
  await page.getByRole('link', { name: 'trip', exact: true }).click();
  await shows(['cover.png']);
  await page.getByRole('link', { name: 'day 1', exact: true }).click();
  await button('Gallery').click();
  await shows(['beach.png']);
  await page.locator('.gallery .thumbnail[data-loaded]').waitFor();
});

test('files are dropped and pasted, and an upload is cancelled and retried', async () => {
  const { page, button, sees, shows } = await signIn(stack.space(), '?sort=name');
  await sees('No files yet');
  const give = (type, name) =>
    page.evaluate(
      ([type, name]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File(['text'], name));
        dispatchEvent(
          type === 'drop'
            ? new DragEvent(type, { dataTransfer: transfer })
            : new ClipboardEvent(type, { clipboardData: transfer }),
        );
      },
      [type, name],
    );
  await give('paste', 'pasted.txt');
  await shows(['pasted.txt']);
  await page.route(`${stack.layout.urls.s3}/**`, () => undefined);
  await give('drop', 'dropped.txt');
  await button('Cancel dropped.txt').click();
  await sees('Cancelled');
  await page.unrouteAll({ behavior: 'ignoreErrors' });
  await button('Retry dropped.txt').click();
  await shows(['dropped.txt', 'pasted.txt']);
});

test('sorting, paging, filtering and selection live in the URL', async () => {
  const ada = stack.space();
  await ada.seed(
    numbered(1, 62).map((name, n) => ({
      name,
      content: 'x'.repeat(n + 1),
      tags: n % 20 ? [] : ['round'],
      meta: { rating: n % 5 },
    })),
  );
  const { page, button, sees, shows } = await signIn(ada);
  await button('Name').click();
  await shows(numbered(1, 25));
  await button('Next page').click();
  await sees('Showing 26–50 of 62');
  await page.getByLabel('Select file-30.txt').check();
  await page.reload();
  await shows(numbered(26, 50));
  expect(await page.getByLabel('Select file-30.txt').isChecked()).toBe(true);
  await button('Last page').click();
  await shows(numbered(51, 62));
  await page.goBack();
  await shows(numbered(26, 50));
  await page.getByLabel('Rows').selectOption('10');
  await sees('Showing 1–10 of 62');
  await button('Page 3').click();
  await shows(numbered(21, 30));

  await button('Filters').click();
  await page.getByLabel('Filter by Tags').selectOption('round');
  await page.getByLabel('Size from').fill('20');
  await shows(['file-21.txt', 'file-41.txt', 'file-61.txt']);
  await page.getByLabel('Name test').selectOption('not');
  await page.getByLabel('Filter by Name').fill('-4');
  await shows(['file-21.txt', 'file-61.txt']);
  await page.getByLabel('Filter expression').fill('size > 1 and ratng = 1');
  await page.keyboard.press('Enter');
  await sees('At position 13');
  expect(await page.locator('mark').textContent()).toBe('ratng');
  await expectAccessible(page);

  await button('Clear').click();
  await sees('of 62');
  await button('Columns').click();
  await page.getByRole('checkbox', { name: 'rating' }).check();
  await page.keyboard.press('Escape');
  await page.getByLabel('Filter by rating').fill('4');
  await sees('of 12');
  await page.getByRole('searchbox').fill('file-1');
  await shows(['file-10.txt', 'file-15.txt']);
  await (await signIn(ada, new URL(page.url()).search)).shows(['file-10.txt', 'file-15.txt']);
});

test('export, bulk tag, move, ZIP, trash and restore', async () => {
  const ada = stack.space();
  await ada.seed([{ name: 'a.txt', meta: { n: 1 } }, { name: 'b.txt' }]);
  const { page, button, sees, shows, download } = await signIn(ada, '?sort=name&columns=name,size');
  await shows(['a.txt', 'b.txt']);
  await button('Export').click();
  expect(String((await download(() => button('CSV').click())).bytes)).toBe(
    '\ufeffname,size\r\na.txt,4\r\nb.txt,4\r\n',
  );
  await button('Export').click();
  await page.getByLabel('All columns').check();
  expect(String((await download(() => button('CSV').click())).bytes)).toMatch(
    /sha256,id,meta.n\r\n/,
  );

  await page.getByLabel('Select this page').check();
  for (const [action, text, done] of [
    ['Tag', 'x, y', 'tagged'],
    ['Move', 'box', 'moved'],
  ]) {
    await button(action).click();
    await page.getByRole('dialog').getByRole('textbox').fill(text);
    await page.keyboard.press('Enter');
    await sees(`2 files ${done}`);
  }
  expect([...(await unzip((await download(() => button('ZIP').click())).bytes)).keys()]).toEqual([
    'box/a.txt',
    'box/b.txt',
  ]);
  await button('Trash').click();
  await sees('No files yet');
  await page.getByRole('link', { name: 'Trash' }).click();
  await page.getByLabel('Select a.txt').check();
  await button('Restore').click();
  await shows(['b.txt']);
  expect((await ada.list()).items).toMatchObject([
    { name: 'a.txt', folder: 'box', tags: ['x', 'y'] },
  ]);
});

test('the details panel edits a file by keyboard, and markup in a name stays text', async () => {
  const ada = stack.space();
  const name = '<img src=x onerror=alert(1)> "ñ".png';
  const [file] = await ada.seed([{ name, content: png, tags: ['<b>bold'], meta: { old: '<i>' } }]);
  const { page, button, sees, shows, download } = await signIn(ada, '', {
    permissions: ['clipboard-read', 'clipboard-write'],
  });
  await shows([name]);
  await page.locator('.file-link').focus();
  await page.keyboard.press('Enter');
  const details = page.getByRole('complementary');
  await details.getByLabel('Name').fill('ñ <script>.png');
  await details.getByLabel('Visibility').selectOption('public');
  await details.getByLabel('Metadata').fill('{"rating": 5}');
  await details.getByLabel('Tags').press('Enter');
  await sees('meta.rating: none → 5');
  expect(await page.locator('img[src=x], main b, #app script').count()).toBe(0);
  const saved = await ada.settled(file.id);
  expect([saved.meta, saved.visibility]).toEqual([{ rating: 5 }, 'public']);

  await button('Copy link').click();
  await sees('Copied the public link');
  expect((await request(await page.evaluate(() => navigator.clipboard.readText()))).bytes).toEqual(
    png,
  );
  expect(await download(() => button('Download').click())).toEqual({
    name: 'ñ _script_.png',
    bytes: png,
  });
  await expectAccessible(page);
  await page.keyboard.press('Escape');
  await details.waitFor({ state: 'detached' });
});

test('a phone in dark mode has no sideways scroll, and is accessible', async () => {
  const ada = stack.space();
  await ada.seed([
    { name: `${'long '.repeat(30)}.png`, content: png, folder: 'a', tags: ['t'] },
    { name: 'b.csv' },
  ]);
  const { page, button, sees } = await signIn(ada, '', {
    viewport: { width: 375, height: 740 },
    colorScheme: 'dark',
  });
  await sees('Showing 1–2 of 2');
  for (const step of [
    () => page.getByLabel('Select this page').check(),
    () => button('Gallery').click(),
    () => page.locator('.gallery a').last().click(),
  ]) {
    await step();
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
    await expectAccessible(page);
  }
});

test('an expired token asks for another and keeps the view, and a failure offers to try again', async () => {
  const ada = stack.space();
  await ada.seed([{ name: 'a.txt' }, { name: 'b.txt' }]);
  const { page, button, sees, shows } = await signIn(ada.as({ exp: 1 }), '?q=b.');
  await sees('Your token has expired');
  await expectAccessible(page);
  await page.route('**/v1/files?*', (route) =>
    route.fulfill({ status: 422, json: { detail: 'Something is off.' } }),
  );
  await page.getByLabel('Token').fill(await ada.token);
  await button('Sign in').click();
  await sees('Something is off.');
  await page.unrouteAll();
  await button('Try again').click();
  await shows(['b.txt']);
});
