import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect } from '@jest/globals';
import { chromium } from 'playwright-core';

function findChromium() {
  const candidates = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  const path = process.env.CHROMIUM ?? candidates.find(existsSync);
  if (!path) throw new Error('No Chromium is on PATH. Install it, or set CHROMIUM.');
  return path;
}

/** Gives a function that opens a fresh page. A script error, a dialog or a CSP violation fails the test. */
export function useBrowser() {
  let browser;
  const [contexts, complaints] = [[], []];
  beforeAll(
    async () =>
      (browser = await chromium.launch({
        executablePath: findChromium(),
        args: ['--disable-quic', '--disable-gpu'],
      })),
  );
  afterAll(() => browser.close());
  afterEach(async () => {
    for (const context of contexts.splice(0)) await context.close();
    expect(complaints.splice(0)).toEqual([]);
  });
  return async (options) => {
    const context = await browser.newContext({
      viewport: { width: 1360, height: 860 },
      locale: 'en-US',
      ...options,
    });
    contexts.push(context);
    const page = await context.newPage();
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('dialog', (dialog) => complaints.push(dialog.type()) && dialog.dismiss());
    page.on(
      'console',
      (message) =>
        /Content Security Policy/.test(message.text()) && complaints.push(message.text()),
    );
    return page;
  };
}

/** An application's own site, on another origin than the stack. `serve` gives a path's type and content. */
export async function useSite(serve) {
  const site = createServer((request, response) => {
    const [type, content] = serve(request.url);
    response.setHeader('content-type', type).end(content);
  }).listen(0, '127.0.0.1');
  await once(site, 'listening');
  afterAll(() => site.close().closeAllConnections());
  return `http://127.0.0.1:${site.address().port}`;
}
