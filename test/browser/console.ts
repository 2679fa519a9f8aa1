import { readFileSync } from 'node:fs';
import AxeBuilder from '@axe-core/playwright';
import { expect } from '@jest/globals';
import { eventually } from '../support/stack.js';
import { useBrowser } from './browser.js';

/** Gives `signIn`, which opens the console as a caller, and `open` for a bare page. */
export function useConsole(stack) {
  const open = useBrowser();
  async function signIn(ada, query = '', options = {}) {
    const page = await open(options);
    await page.goto(`${stack.url}/${query}#token=${await ada.token}`);
    const button = (name) => page.getByRole('button', { name, exact: true });
    const sees = (text) => page.getByText(text).first().waitFor();
    const shows = (names) =>
      eventually(
        async () => expect(await page.locator('.file-name').allTextContents()).toEqual(names),
        20,
      );
    async function download(click) {
      const [saved] = await Promise.all([page.waitForEvent('download'), click()]);
      return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
    }
    return { page, button, sees, shows, download };
  }

  return { open, signIn };
}

export async function expectAccessible(page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  const serious = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  expect(
    serious.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`),
  ).toEqual([]);
}
