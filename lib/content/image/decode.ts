import sharp, { type Sharp, type SharpOptions } from 'sharp';
import { limits } from '../../contract/limits.js';
import { prologLength } from '../identify/text.js';
import { withProfile } from './tiff.js';

// Every image is seen once, so libvips's cache would only hold memory.
sharp.cache(false);

/** Warnings, such as stray bytes or odd EXIF, are no reason to fail. A cut-off file is. */
const OPTIONS: SharpOptions = {
  failOn: 'error',
  limitInputPixels: limits.pixels,
  autoOrient: true,
};

export interface Encoding {
  type: string;
  charset?: string;
}

/** An image whose header has been read. Its pixels are decoded only by `load`. */
export interface OpenImage {
  /** Upright, of one frame. */
  width: number;
  height: number;
  frames: number;
  load(animated?: boolean): Promise<Sharp>;
}

async function native(bytes: Buffer): Promise<OpenImage> {
  const header = await sharp(bytes, { ...OPTIONS, limitInputPixels: false }).metadata();
  // A TIFF's further pages are documents or previews, not frames.
  const frames = header.format === 'gif' || header.format === 'webp' ? (header.pages ?? 1) : 1;
  return {
    ...header.autoOrient,
    frames,
    load: (animated = false) =>
      Promise.resolve(sharp(bytes, { ...OPTIONS, animated: animated && frames > 1 })),
  };
}

/** libvips looks for `<svg` near the start only, and in UTF-8 only. From a buffer it loads nothing outside. */
function svg(bytes: Buffer, charset = 'utf-8'): Promise<OpenImage> {
  const text = new TextDecoder(charset).decode(bytes);
  const start = prologLength(text);
  const prolog = text
    .slice(0, start)
    .replace(/<\?[^]*?\?>|<!--[^]*?-->/g, '')
    .trim();
  const root = text.slice(start);
  // With no size and nothing drawn, libvips gives up. Browsers take 300 × 150.
  const sized = root.replace(/^<[\w:.-]+/, '$& width="300" height="150"');
  return native(Buffer.from(prolog + root)).catch((error: unknown) =>
    native(Buffer.from(prolog + sized)).catch(() => Promise.reject(error as Error)),
  );
}

async function heic(bytes: Buffer): Promise<OpenImage> {
  // libvips reads the container, but the prebuilt one has no HEVC decoder.
  const header = await sharp(bytes, { limitInputPixels: false, unlimited: true }).metadata();
  if (header.compression === 'av1') return native(bytes);
  return {
    width: header.width,
    height: header.height,
    frames: 1,
    async load() {
      const { default: decode } = await import('heic-decode');
      const images = await decode.all({ buffer: bytes });
      try {
        const image = images[header.pagePrimary ?? 0] ?? images[0];
        if (!image) throw new Error('the file holds no image');
        const { width, height, data } = await image.decode();
        const raw = { width, height, channels: 4 } as const;
        // Phones shoot in Display P3.
        const loaded = header.icc
          ? sharp(withProfile({ width, height, data }, header.icc), { ...OPTIONS, unlimited: true })
          : sharp(data, { ...OPTIONS, raw });
        return header.hasAlpha ? loaded : loaded.removeAlpha();
      } finally {
        (images as Partial<{ dispose(): void }>).dispose?.();
      }
    },
  };
}

function bmp(bytes: Buffer): OpenImage {
  const [width, height] = [bytes.readInt32LE(18), Math.abs(bytes.readInt32LE(22))];
  return {
    width,
    height,
    frames: 1,
    async load() {
      const { decode } = await import('bmp-ts');
      const { data, bitPP } = decode(bytes, { toRGBA: true });
      // Most programs leave the fourth byte zero and mean opaque.
      const alpha = bitPP === 32 && data.some((byte, at) => at % 4 === 3 && byte !== 0);
      if (!alpha) for (let at = 3; at < data.length; at += 4) data[at] = 255;
      const loaded = sharp(data, { ...OPTIONS, raw: { width, height, channels: 4 } });
      return alpha ? loaded : loaded.removeAlpha();
    },
  };
}

export async function openImage(bytes: Buffer, { type, charset }: Encoding): Promise<OpenImage> {
  if (type === 'image/heic') return heic(bytes);
  if (type === 'image/bmp') return bmp(bytes);
  return type === 'image/svg+xml' ? svg(bytes, charset) : native(bytes);
}
