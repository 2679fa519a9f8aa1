import { limits } from '../../../contract/limits.js';
import { prologLength } from '../../kind/prolog.js';
import type { OpenImage } from './decoder.js';
import { openNative } from './native.js';

const ROOT_TAG = /^<[\w:.-]+(?:[^>"']|"[^"]*"|'[^']*')*/;
/** The XML parser refuses a value of 10 MB, such as an embedded photo, unless its limits are lifted. */
const LONG_VALUES_FROM = 9_000_000;
/** libvips cannot scale a drawing whose own units are far outside these. */
const [FEWEST_UNITS, MOST_UNITS] = [4, 100_000];
const STAND_IN_SIDE = 1024;

function viewBoxOf(root: string): [width: number, height: number] | undefined {
  const box = /\sviewBox\s*=\s*["']([^"']*)/.exec(ROOT_TAG.exec(root)?.[0] ?? '')?.[1];
  const [, , width = 0, height = 0] =
    box
      ?.trim()
      .split(/[\s,]+/)
      .map(Number) ?? [];
  return width > 0 && height > 0 ? [width, height] : undefined;
}

/** With a size in the shape of its `viewBox`. Without one, browsers take 300 × 150. */
function resized(root: string): string {
  const box = viewBoxOf(root);
  const [width, height] = box?.map((side) =>
    Math.ceil((side / Math.max(...box)) * STAND_IN_SIDE),
  ) ?? [300, 150];
  return root.replace(ROOT_TAG, (tag) =>
    tag
      .replace(/\s(width|height)\s*=\s*("[^"]*"|'[^']*')/g, '')
      .replace(/^<[\w:.-]+/, `$& width="${width}" height="${height}"`),
  );
}

/** libvips looks for `<svg` near the start only, and in UTF-8 only. From a buffer it loads nothing outside. */
export async function openSvg(bytes: Buffer, charset = 'utf-8'): Promise<OpenImage> {
  const text = new TextDecoder(charset).decode(bytes);
  const start = prologLength(text);
  const prolog = text
    .slice(0, start)
    .replace(/<\?[^]*?\?>|<!--[^]*?-->/g, '')
    .trim();
  const root = text.slice(start);
  const open = (drawing: string): Promise<OpenImage> =>
    openNative(Buffer.from(prolog + drawing), { unlimited: bytes.length > LONG_VALUES_FROM });

  let opened = await open(root).catch((error: unknown) =>
    open(resized(root)).catch(() => Promise.reject(error as Error)),
  );
  const { width, height } = opened;
  const longer = Math.max(width, height);
  if ((longer < FEWEST_UNITS || longer > MOST_UNITS) && viewBoxOf(root)) {
    const standIn = await open(resized(root));
    // Its own size is the one that is told, unless rounding that to whole pixels has changed its shape.
    const keepsShape = Math.abs((width / height) * (standIn.height / standIn.width) - 1) < 0.02;
    opened = keepsShape ? { ...standIn, width, height } : standIn;
  }
  // It is drawn at the size that is asked for, whatever its own.
  return { ...opened, cost: Math.min(opened.cost, limits.renditionSide ** 2) };
}
