import libheif, { type Failure, type Plane } from 'libheif-js/wasm-bundle.js';
import sharp, { type CreateRaw } from 'sharp';
import { inside } from '../../kind/reduce.js';
import { OPTIONS } from './decoder.js';

function orThrow<Result extends object>(result: Result | Failure): Result {
  if ('code' in result) throw new Error(result.message);
  return result;
}

/** Moves the rows together, in place. */
function withoutPadding({ data, width, height, stride }: Plane, channels: number): Uint8Array {
  const length = width * channels;
  for (let row = 1; row < height && stride !== length; row++)
    data.copyWithin(row * length, row * stride, row * stride + length);
  return data.subarray(0, length * height);
}

/** The upright picture, at most `side` long. It is reduced straight from the decoder's memory: a copy could be 600 MB. */
export async function decodeHevc(
  bytes: Buffer,
  hasAlpha: boolean,
  side: number,
): Promise<{ data: Buffer; raw: CreateRaw }> {
  const context = libheif.heif_context_alloc();
  const releases = [() => libheif.heif_context_free(context)];
  try {
    const read = libheif.heif_context_read_from_memory(context, bytes);
    if (read.code !== libheif.heif_error_code.heif_error_Ok) throw new Error(read.message);
    const handle = orThrow(libheif.heif_js_context_get_primary_image_handle(context));
    releases.unshift(() => libheif.heif_image_handle_release(handle));

    const channels = hasAlpha ? 4 : 3;
    const decoded = orThrow(
      await libheif.heif_js_decode_image2(
        handle,
        libheif.heif_colorspace.heif_colorspace_RGB,
        libheif.heif_chroma[`heif_chroma_interleaved_${hasAlpha ? 'RGBA' : 'RGB'}`],
      ),
    );
    releases.unshift(() => libheif.heif_image_release(decoded.image));

    const [plane] = decoded.channels;
    const raw = { width: plane.width, height: plane.height, channels } as const;
    const whole = sharp(withoutPadding(plane, channels), { ...OPTIONS, raw });
    const { data, info } = await inside(whole, side).raw().toBuffer({ resolveWithObject: true });
    return { data, raw: { width: info.width, height: info.height, channels } };
  } finally {
    for (const release of releases) release();
  }
}
