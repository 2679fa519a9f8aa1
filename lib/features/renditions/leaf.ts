import type { Rendition } from '../../content/kind/picture.js';
import { renditionSchema } from '../../contract/link.js';
import { sameSeal, seal } from '../../platform/auth/seal.js';
import { revisionOf, type StoredFile } from '../../rules/file/record.js';

const LEAF =
  /^(?<w>\d+)x(?<h>\d+)-(?<fit>\w+)-q(?<quality>\d+)(?:-r(?<revision>\d+))?(?<enlarge>-e)?(?:-p(?<page>\d+))?(?:(?<attention>-a)|-f(?<x>\d+)x(?<y>\d+))?-\w+\.(?<format>\w+)$/;

/** The last step of a rendition's key. Its seal shows that the API asked for this rendition. */
export function renditionLeaf(
  file: StoredFile,
  rendition: Rendition,
  revision = revisionOf(file),
): string {
  const { w, h, fit, format, quality, enlarge, page, focus } = rendition;
  const spec = [
    `${w}x${h}-${fit}-q${quality}`,
    revision > 1 && `r${revision}`,
    enlarge && 'e',
    page && `p${page}`,
    typeof focus === 'object'
      ? `f${Math.round(focus.x * 1000)}x${Math.round(focus.y * 1000)}`
      : focus && 'a',
  ]
    .filter(Boolean)
    .join('-');
  return `${spec}-${seal(file.salt, spec, format).slice(0, 20)}.${format}`;
}

/** The focus and the revision are the leaf's own, so a link outlasts a change of the file's. */
export function parseLeaf(
  file: StoredFile,
  leaf: string,
): { rendition: Rendition; revision: number } | undefined {
  const {
    w,
    h,
    fit,
    quality,
    format,
    enlarge,
    page,
    attention,
    x,
    y,
    revision = 1,
  } = LEAF.exec(leaf)?.groups ?? {};
  const { data } = renditionSchema.safeParse({ fit, format });
  if (!data?.fit || !data.format || data.format === 'auto') return undefined;
  const rendition: Rendition = {
    ...{ w: Number(w), h: Number(h), fit: data.fit, format: data.format, quality: Number(quality) },
    enlarge: enlarge ? true : undefined,
    page: page ? Number(page) : undefined,
    focus: x ? { x: Number(x) / 1000, y: Number(y) / 1000 } : attention ? 'attention' : undefined,
  };
  const isSealed = sameSeal(leaf, renditionLeaf(file, rendition, Number(revision)));
  return isSealed ? { rendition, revision: Number(revision) } : undefined;
}

export const isCurrentRendition = (file: StoredFile, leaf: string): boolean =>
  parseLeaf(file, leaf)?.revision === revisionOf(file);

export const isEarlierRendition = (file: StoredFile, leaf: string): boolean =>
  (parseLeaf(file, leaf)?.revision ?? Infinity) < revisionOf(file);
