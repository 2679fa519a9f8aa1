import type { InputVideoTrack } from 'mediabunny';
import sharp from 'sharp';
import { needsConverting, toSrgb } from '../image/decoders/colour.js';
import { asPreview } from '../image/preview.js';
import type { Examined } from '../kind/kind.js';
import { LARGE } from '../kind/masters.js';

/** WebCodecs' names, by their numbers in ITU-T H.273. Phones film in HDR. */
const CODES: Record<string, number> = { bt2020: 9, smpte432: 12, pq: 16, hlg: 18 };

/** A decoded frame as the player shows it: upright, with square pixels, and in sRGB. */
export async function frameAsPreview(frame: VideoFrame, track: InputVideoTrack): Promise<Examined> {
  const raw = {
    width: frame.visibleRect?.width ?? frame.codedWidth,
    height: frame.visibleRect?.height ?? frame.codedHeight,
    channels: 4,
  } as const;
  const data = Buffer.alloc(4 * raw.width * raw.height);
  await frame.copyTo(data, { format: 'RGBA' }).finally(() => frame.close());

  const size = { width: await track.getDisplayWidth(), height: await track.getDisplayHeight() };
  const scale = Math.min(1, LARGE / Math.max(size.width, size.height));
  const [width, height] = [Math.ceil(size.width * scale), Math.ceil(size.height * scale)];
  const upright = await sharp(data, { raw })
    .removeAlpha()
    .rotate(await track.getRotation())
    .resize(width, height, { fit: 'fill' })
    .raw()
    .toBuffer();
  const pixels = sharp(upright, { raw: { width, height, channels: 3 } }).flop(
    await track.getFlip(),
  );

  const { primaries, transfer } = await track.getColorSpace();
  const colour = { primaries: CODES[primaries ?? ''] ?? 1, transfer: CODES[transfer ?? ''] ?? 1 };
  return asPreview(needsConverting(colour) ? await toSrgb(pixels, LARGE, colour) : pixels, size);
}
