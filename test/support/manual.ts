import { readdirSync, readFileSync } from 'node:fs';
import { inPackage } from '../../infra/root.js';

const PAGES = [
  'README.md',
  'client/README.md',
  ...readdirSync(inPackage('examples')).map((name) => `examples/${name}/README.md`),
  ...readdirSync(inPackage('docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

/** A heading, or a whole fenced block, so that a comment in a block is not taken for a heading. */
const HEADING_OR_BLOCK = /^#+ (?<heading>.+)$|^ *```(?<language>\w*).*\n(?<code>[^]*?)^ *```$/gm;

/** The anchor that a link to this heading has. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

function blocksOn(page) {
  const found = [];
  let anchor = '';
  for (const { groups } of readFileSync(inPackage(page), 'utf8').matchAll(HEADING_OR_BLOCK)) {
    if (groups.heading) {
      anchor = anchorOf(groups.heading);
      continue;
    }
    const language = groups.language || 'text';
    const kind = `${page}#${anchor} ${language}`;
    const place = found.filter((earlier) => earlier.kind === kind).length + 1;
    const name = place === 1 ? kind : `${kind} ${place}`;
    found.push({ name, kind, page, language, code: groups.code });
  }
  return found;
}

/**
 * Every fenced block of the manual. Its `name` is `<page>#<heading's anchor> <language>`. A second
 * block of that language under that heading has ` 2` added, and so on.
 */
export const BLOCKS = PAGES.flatMap(blocksOn);

export function codeOf(name) {
  const block = BLOCKS.find((one) => one.name === name);
  if (block) return block.code;
  const others = BLOCKS.filter(({ page }) => name.startsWith(page)).map((one) => one.name);
  throw new Error(`The manual has no block "${name}". That page has:\n${others.join('\n')}`);
}

/** The value of a JavaScript literal, which may have comments and trailing commas. */
export const valueOf = (literal) => new Function(`return (${literal}\n)`)();

/** What a block says of an expression, in a line such as `file.size; // 12`. */
export function claimedFor(name, expression) {
  const start = `${expression}; // `;
  const line = codeOf(name)
    .split('\n')
    .find((one) => one.trim().startsWith(start));
  if (!line) throw new Error(`The block "${name}" has no line that starts with "${start}".`);
  return valueOf(line.trim().slice(start.length));
}
