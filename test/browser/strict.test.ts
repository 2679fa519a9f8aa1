import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { inPackage } from '../../infra/root.js';
import { eventually, useStack } from '../support/stack.js';
import { useSite } from './browser.js';
import { useConsole } from './console.js';

const origin = await useSite(() => ['text/html', '<!doctype html><title>a</title><main></main>']);
const stack = useStack({ strict: true, cors: { origins: [origin] } });
const { open, signIn } = useConsole(stack);

const DROP_BOX = { allow: { read: "folder = 'shown'" } };
const picked = { name: 'a.txt', mimeType: '', buffer: Buffer.from('text') };

test('the console trashes and purges all files, with no search', async () => {
  const ada = stack.space();
  await ada.seed(Array.from({ length: 11 }, (_, n) => ({ name: `${n}.txt` })));
  const { page, button, sees } = await signIn(ada, '?size=10&selected=all');
  await sees('All 11 files selected');
  await button('Trash').click();
  await button('Move to the trash').click();
  await sees('11 files moved to the trash.');
  await page.getByRole('link', { name: 'Trash' }).click();
  await button('Empty the trash').click();
  await button('Delete for good').click();
  await sees('11 files deleted for good.');
  expect([await ada.names(), await ada.names({ view: 'trash' })]).toEqual([[], []]);
});

test('the console does not purge a file that has left the trash meanwhile', async () => {
  const ada = stack.space();
  const [file] = await ada.seed([{ name: 'a.txt' }]);
  await ada.batch('trash', [file.id]);
  const { page, button, sees } = await signIn(ada, `?view=trash&selected=${file.id}`);
  await button('Delete for good').click();
  await ada.batch('restore', [file.id]);
  await page.getByRole('dialog').getByRole('button', { name: 'Delete for good' }).click();
  await sees('1 failed');
  expect(await ada.names()).toEqual(['a.txt']);
});

test('a link to the folder "/" does not offer to delete it', async () => {
  const ada = stack.space();
  await ada.seed([{ name: 'a.txt', folder: 'f' }]);
  const { button, shows } = await signIn(ada, '?folder=/');
  await shows(['a.txt']);
  expect(await button('Folder').count()).toBe(0);
});

test("the console offers only what the token's rules allow on a file", async () => {
  const ada = stack.space();
  const bo = ada.as({ sub: 'bo', allow: { write: 'owner = $sub', delete: 'owner = $sub' } });
  for (const [owner, count] of [
    [ada, 0],
    [bo, 1],
  ]) {
    const [{ id }] = await owner.seed([{ name: 'a.txt' }]);
    const { button } = await signIn(bo, `?file=${id}&selected=${id}`);
    await Promise.all([button('Download').waitFor(), button('Upload').waitFor()]);
    for (const name of ['Replace the content', 'Move to the trash'])
      expect(await button(name).count()).toBe(count);
    await eventually(async () => expect(await button('Tag').count()).toBe(count));
  }
});

test('the console shows an upload that the token may not see as sent', async () => {
  const { page, button, sees } = await signIn(stack.space(DROP_BOX));
  await button('Upload').first().click();
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    button('Choose files').click(),
  ]);
  await chooser.setFiles(picked);
  await sees('1 of 1 file uploaded');
  expect(await page.locator('.tray .status').textContent()).toBe('Sent');
  expect(await button('Retry a.txt').count()).toBe(0);
});

test('an UploadButton shows it as sent too, and reports no error', async () => {
  const contents = `
    import { createRoot } from 'react-dom/client';
    import { createClient } from './client/index.ts';
    import { UploadButton } from './client/react/index.ts';
    const client = createClient(${JSON.stringify({ url: stack.url, token: await stack.space(DROP_BOX).token })});
    createRoot(document.querySelector('main')).render(<UploadButton client={client} onError={() => alert()} />);`;
  const { outputFiles } = await build({
    stdin: { contents, loader: 'tsx', resolveDir: inPackage() },
    tsconfigRaw: {},
    jsx: 'automatic',
    bundle: true,
    write: false,
  });
  const page = await open();
  await page.goto(origin);
  await page.addScriptTag({ content: outputFiles[0].text });
  await page.locator('input').setInputFiles(picked);
  await page.getByText('Sent', { exact: true }).waitFor();
  expect(await page.getByRole('button').allTextContents()).toEqual(['Upload']);
});
