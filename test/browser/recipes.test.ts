import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { build } from 'esbuild';
import { inPackage } from '../../infra/root.js';
import { HTML, PDF } from '../support/documents.js';
import { run, useStack } from '../support/stack.js';
import { useBrowser, useSite } from './browser.js';

let html = '';
const origin = await useSite((path) => ['text/html', path === '/' ? html : 'Thank you']);

const stack = useStack({ policies: { pdf: { accept: ['.pdf'] } }, cors: { origins: [origin] } });
const open = useBrowser();
const [FORM, UPPY] = [
  ...readFileSync(inPackage('docs/recipes.md'), 'utf8').matchAll(/```js\n([^]*?)```/g),
].map(([, code]) => code);

async function bundle(contents, options) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: inPackage() },
    bundle: true,
    write: false,
    ...options,
  });
  return outputFiles[0].text;
}

test('the plain form uploads with JavaScript off', async () => {
  const ada = stack.space();
  const path = join(stack.env.STOWAGE_DATA, 'form.mjs');
  const call = `console.log(JSON.stringify(await uploadForm(${JSON.stringify({ url: stack.url, token: await ada.token, done: `${origin}/done?a=1&b="2"` })})))`;
  writeFileSync(path, await bundle(FORM + call, { format: 'esm' }));
  const form = JSON.parse((await run(process.execPath, [path])).stdout);
  html = form.html;

  const page = await open({ javaScriptEnabled: false });
  await page.goto(origin);
  await page.setInputFiles('[name=file]', {
    name: 'report.pdf',
    mimeType: 'application/pdf',
    buffer: PDF,
  });
  await page.click('button');
  await page.waitForURL(`${origin}/done?**`);
  expect(await ada.settled(form.id)).toMatchObject({
    status: 'ready',
    type: 'application/pdf',
    size: PDF.length,
  });
});

test('Uppy uploads, a large file in parts, and shows both kinds of refusal', async () => {
  const ada = stack.space();
  html = '<!doctype html><title>Uppy</title>';
  const page = await open();
  await page.goto(origin);
  const parts = new Set();
  page.on('request', (request) =>
    /partNumber=\d+/.exec(request.url())?.forEach((part) => parts.add(part)),
  );
  await page.addScriptTag({
    content: await bundle(UPPY, { format: 'iife', globalName: 'recipe' }),
  });
  const { successful, failed } = await page.evaluate(
    async ({ options, files }) => {
      const uppy = window.recipe.createUppy(options);
      for (const [name, text] of files) uppy.addFile({ name, data: new File([text], name) });
      uppy.addFile({
        name: 'large.pdf',
        data: new File([files[0][1], ' '.repeat(17 * 2 ** 20)], 'large.pdf'),
      });
      const { successful, failed } = await uppy.upload();
      return {
        successful: await Promise.all(
          successful.map(async ({ uploadURL }) => (await (await fetch(uploadURL)).text()).length),
        ),
        failed: failed.map(({ error }) => error),
      };
    },
    {
      options: { url: stack.url, token: await ada.token, policy: 'pdf' },
      files: [
        ['a.pdf', String(PDF)],
        ['early.txt', 'text'],
        ['late.pdf', HTML],
      ],
    },
  );
  expect([successful, parts.size]).toEqual([[PDF.length, PDF.length + 17 * 2 ** 20], 3]);
  expect(failed).toEqual([
    expect.stringContaining('early.txt is text/plain'),
    expect.stringContaining('late.pdf is really text/html'),
  ]);
});
