import type { Focus } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import type { RenditionRequest } from '../../contract/link.js';
import type { Picture } from '../../rules/file/facts.js';

type Format = Exclude<RenditionRequest['format'], 'auto' | undefined>;

/** A request with nothing left open. A side of 0 is free. */
export interface Rendition {
  w: number;
  h: number;
  fit: NonNullable<RenditionRequest['fit']>;
  format: Format;
  quality: number;
  /** A picture that is smaller than the box is scaled up to it. */
  enlarge?: boolean;
  /** What `cover` keeps in view: a point, or what catches the eye. Otherwise it is the middle. */
  focus?: Focus | 'attention';
  /** Of a PDF. Absent for the first. */
  page?: number;
}

export interface Scaled {
  /** Of the original. */
  scale: number;
  width: number;
  height: number;
}

/** The output's size before any padding. Worked out from the original, so a reduced copy cannot shift it. */
export function layOut({ width, height }: Picture, { w, h, fit, enlarge }: Rendition): Scaled {
  const most = enlarge && (w || h) ? Infinity : 1;
  const [across, down] = [
    (w || limits.renditionSide) / width,
    (h || limits.renditionSide) / height,
  ];
  const round = (length: number): number => Math.max(1, Math.round(length));
  if (fit !== 'cover') {
    const scale = Math.min(across, down, most);
    return { scale, width: round(width * scale), height: round(height * scale) };
  }
  // A picture smaller than the box is cropped to the box's shape.
  const excess = Math.max(across / most, down / most, 1);
  return {
    scale: Math.max(across, down) / excess,
    width: round(w / excess),
    height: round(h / excess),
  };
}

/** A drawing has no size to keep, so it is always enlarged. */
export const isDrawing = (type: string): boolean =>
  type === 'image/svg+xml' || type === 'application/pdf';
