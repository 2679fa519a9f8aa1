import { isDrawing, layOut, type Rendition } from '../../content/kind/picture.js';
import type { Focus } from '../../contract/file.js';
import type { RenditionRequest } from '../../contract/link.js';
import { Problem, quote } from '../../contract/problem.js';
import { pictureOf } from '../../rules/file/facts.js';
import type { StoredFile } from '../../rules/file/record.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import type { Settings } from '../../rules/settings/settings.js';

const THUMB: RenditionRequest = { w: 320, h: 320, format: 'webp' };

function negotiate(file: StoredFile, accept: string): Rendition['format'] {
  const takes = (type: string): boolean =>
    accept
      .split(',')
      .some((entry) => entry.split(';')[0]?.trim() === type && !/;\s*q=0(\.0*)?\s*$/.test(entry));
  if (takes('image/avif') && !(pictureOf(file)?.animated && takes('image/webp'))) return 'avif';
  if (takes('image/webp')) return 'webp';
  return pictureOf(file)?.alpha ? 'png' : 'jpeg';
}

function pageOf(file: StoredFile, { page = 1 }: RenditionRequest): number | undefined {
  const pages = file.type === 'application/pdf' ? (file.document?.pages ?? 1) : 1;
  if (page <= pages) return page > 1 ? page : undefined;
  const detail = `page is ${page}, but the last that can be drawn of ${quote(file.name)} is ${pages}.`;
  throw new Problem('invalid_request', detail, { param: 'page' });
}

/** A point that somebody chose counts for more than a guess. It is rounded to what a key holds of it. */
function focusOf(chosen: Focus | undefined, { gravity }: RenditionRequest): Rendition['focus'] {
  if (gravity === 'center') return undefined;
  const rounded = (share: number): number => Math.round(share * 1000) / 1000;
  return chosen ? { x: rounded(chosen.x), y: rounded(chosen.y) } : gravity;
}

export function resolveRendition(
  file: StoredFile,
  request: RenditionRequest,
  accept = '',
): Rendition {
  if (!pictureOf(file)) {
    throw new Problem(
      'not_an_image',
      `${quote(file.name)} (${file.type}) has no picture to make a rendition of.`,
    );
  }
  const { w = 0, h = 0, fit = 'inside', format: wanted = 'auto' } = request;
  const format = wanted === 'auto' ? negotiate(file, accept.toLowerCase()) : wanted;
  const quality = format === 'png' ? 100 : (request.quality ?? (format === 'avif' ? 50 : 80));
  const page = pageOf(file, request);
  const isCropped = w > 0 && h > 0 && fit === 'cover';
  return {
    ...{ w, h, fit: w && h ? fit : 'inside', format, quality, page },
    enlarge: (request.enlarge && w + h > 0) || undefined,
    focus: isCropped ? focusOf(page ? undefined : file.focus, request) : undefined,
  };
}

export const variantRequests = (
  settings: Settings,
  file: StoredFile,
): Map<string, RenditionRequest> =>
  new Map(Object.entries({ thumb: THUMB, ...policyNamed(settings, file.policy)?.variants }));

/** A variant's link is fixed before any browser asks for it, so there `auto` is WebP. */
export const variantsOf = (settings: Settings, file: StoredFile): Map<string, Rendition> =>
  new Map(
    pictureOf(file)
      ? [...variantRequests(settings, file)].map(([name, request]) => [
          name,
          resolveRendition(file, request, 'image/webp'),
        ])
      : [],
  );

/** The renditions of `srcset`, by the width that each comes out at. Of widths above the picture's own, one is left. */
export function widthsOf(settings: Settings, file: StoredFile): Map<number, Rendition> {
  const picture = pictureOf(file);
  const renditions = new Map<number, Rendition>();
  if (!picture) return renditions;
  for (const w of policyNamed(settings, file.policy)?.widths?.toSorted((a, b) => a - b) ?? []) {
    const rendition = resolveRendition(file, { w, format: 'webp' });
    const { width } = layOut(picture, { ...rendition, enlarge: isDrawing(file.type) });
    if (!renditions.has(width)) renditions.set(width, rendition);
  }
  return renditions;
}

export const renditionName = (file: StoredFile, { format }: Rendition): string =>
  `${file.name.replace(/(?<=.)\.[^.]*$/, '')}.${format === 'jpeg' ? 'jpg' : format}`;
