import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { inPackage } from '../../infra/root.js';
import { HTML } from '../support/documents.js';
import { quadrants } from '../support/images.js';
import { codeOf } from '../support/manual.js';
import { eventually, useStack } from '../support/stack.js';
import { useBrowser, useSite } from './browser.js';

// Each block of docs/react.md runs as it stands, inside a component that shows what it gives.

const origin = await useSite(() => [
  'text/html',
  '<!doctype html><title>React</title><main></main>',
]);
const stack = useStack({
  strict: true,
  policies: { photos: { accept: ['image/*'], widths: [200, 400, 800] } },
  cors: { origins: [origin] },
});
const open = useBrowser();
const png = await quadrants(1000, 500).png().toBuffer();
const picked = (name, content) => ({ name, mimeType: '', buffer: Buffer.from(content) });

/** Opens a page with a component that has this body, and `props` among its variables. */
async function render(space, body, props = {}) {
  const contents = `
    import { createRoot } from 'react-dom/client';
    import { createClient } from './client/index.ts';
    import { Picture, UploadButton, UploadList, useFiles, useUpload } from './client/react/index.ts';

    const stowage = createClient(${JSON.stringify({ url: stack.url, token: await space.token })});
    const FileIcon = () => <i>No picture</i>;
    window.saved = [];
    const save = (id) => window.saved.push(id);
    const onUploaded = (file) => save(file.id);

    function Example({ ${Object.keys(props)} }) { ${body} }
    createRoot(document.querySelector('main')).render(<Example {...${JSON.stringify(props)}} />);`;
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
  return page;
}

async function expectOneSaved(page, space) {
  await page.waitForFunction(() => window.saved.length > 0);
  const { items } = await space.list();
  expect(items).toMatchObject([{ name: 'a.png', policy: 'photos' }]);
  expect(await page.evaluate(() => window.saved)).toEqual([items[0].id]);
}

test('UploadButton uploads under its policy, and tells of the file', async () => {
  const ada = stack.space();
  const page = await render(
    ada,
    `return (${codeOf('docs/react.md#uploadbutton-and-dropzone tsx')})`,
  );
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    page.getByRole('button', { name: 'Add photos' }).click(),
  ]);
  await chooser.setFiles(picked('a.png', png));
  await expectOneSaved(page, ada);
});

const PICTURE = `return (${codeOf('docs/react.md#picture tsx')})`;

test('Picture loads the width that fits', async () => {
  const ada = stack.space();
  const page = await render(ada, PICTURE, {
    file: await ada.upload('a.png', png, { policy: 'photos' }),
  });
  await page.waitForFunction(() => document.querySelector('img')?.naturalWidth > 0);
  expect(await page.getByAltText('a.png').evaluate((image) => image.currentSrc)).toContain('/400x');
});

test('Picture shows its fallback for a file without a picture', async () => {
  const ada = stack.space();
  const page = await render(ada, PICTURE, { file: await ada.upload('a.txt') });
  expect(await page.locator('main > *').textContent()).toBe('No picture');
});

test('useFiles searches, sorts and counts, and loads again when told to', async () => {
  const ada = stack.space();
  await ada.seed([
    { name: 'a.txt', content: 'a heron' },
    { name: 'c.txt', content: 'another heron' },
    { name: 'd.txt', content: 'an egret' },
  ]);
  const page = await render(
    ada,
    `${codeOf('docs/react.md#usefiles ts')}
    const state = { names: files.map(({ name }) => name), total, isLoading, isPartial, error, hasMore };
    return <button onClick={() => refresh()}>{JSON.stringify(state)}</button>;`,
    { text: 'heron' },
  );
  const shows = (state) =>
    eventually(async () =>
      expect(JSON.parse(await page.getByRole('button').textContent())).toMatchObject(state),
    );
  await shows({ names: ['a.txt', 'c.txt'], total: 2, isLoading: false, hasMore: false });

  await ada.upload('b.txt', 'a third heron');
  await page.getByRole('button').click();
  await shows({ names: ['a.txt', 'b.txt', 'c.txt'] });
});

test('useUpload uploads, and says why a file was refused', async () => {
  const ada = stack.space();
  const page = await render(
    ada,
    `${codeOf('docs/react.md#useupload ts')}
    return <>
      <input type="file" multiple onChange={(event) => upload(event.target.files)} />
      <UploadList uploads={uploads} cancel={cancel} retry={retry} />
    </>;`,
  );
  await page.setInputFiles('input', [picked('a.png', png), picked('b.png', HTML)]);
  await page.getByText('b.png is really text/html').first().waitFor();
  await expectOneSaved(page, ada);
});
