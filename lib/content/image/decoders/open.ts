import { openBmp } from './bmp.js';
import type { OpenImage } from './decoder.js';
import { openHeif } from './heif.js';
import { openJpeg, openNative, openPng } from './native.js';
import { openSvg } from './svg.js';

export interface Encoding {
  type: string;
  charset?: string;
}

export async function openImage(bytes: Buffer, { type, charset }: Encoding): Promise<OpenImage> {
  switch (type) {
    case 'image/jpeg':
      return openJpeg(bytes);
    case 'image/png':
      return openPng(bytes);
    case 'image/heic':
    case 'image/avif':
      return openHeif(bytes);
    case 'image/bmp':
      return openBmp(bytes);
    case 'image/svg+xml':
      return openSvg(bytes, charset);
    default:
      return openNative(bytes);
  }
}
