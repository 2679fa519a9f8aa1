import type { Rendition } from '../../content/kind/picture.js';
import { renditionSchema, type RenditionRequest } from '../../contract/link.js';
import { Problem, quote } from '../../contract/problem.js';
import { sameSeal, seal } from '../../platform/auth/seal.js';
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

export function resolveRendition(
  file: StoredFile,
  request: RenditionRequest,
  accept = '',
): Rendition {
  if (!pictureOf(file)) {
    throw new Problem(
      'not_an_image',
      `${quote(file.name)} (${file.type}) is not an image that can be resized.`,
    );
  }
  const { w = 0, h = 0, fit = 'inside', format: wanted = 'auto' } = request;
  const format = wanted === 'auto' ? negotiate(file, accept.toLowerCase()) : wanted;
  const quality = format === 'png' ? 100 : (request.quality ?? (format === 'avif' ? 50 : 80));
  return { w, h, fit: w && h ? fit : 'inside', format, quality };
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

/** The last step of a rendition's key. Its seal shows that the API asked for this size. */
export function renditionLeaf(file: StoredFile, { w, h, fit, format, quality }: Rendition): string {
  const spec = `${w}x${h}-${fit}-q${quality}`;
  return `${spec}-${seal(file.salt, spec, format).slice(0, 20)}.${format}`;
}

export function parseRenditionLeaf(file: StoredFile, leaf: string): Rendition | undefined {
  const [, w, h, fit, quality, format] = /^(\d+)x(\d+)-(\w+)-q(\d+)-\w+\.(\w+)$/.exec(leaf) ?? [];
  const { data } = renditionSchema.safeParse({
    w: Number(w) || undefined,
    h: Number(h) || undefined,
    fit,
    format,
    quality: Number(quality),
  });
  const rendition = data && pictureOf(file) && resolveRendition(file, data);
  return rendition && sameSeal(leaf, renditionLeaf(file, rendition)) ? rendition : undefined;
}

export const renditionName = (file: StoredFile, { format }: Rendition): string =>
  `${file.name.replace(/(?<=.)\.[^.]*$/, '')}.${format === 'jpeg' ? 'jpg' : format}`;
