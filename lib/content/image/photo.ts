import readExif from 'exif-reader';
import type { PhotoFacts } from '../../rules/file/facts.js';
import { oneLine } from '../kind/text.js';

/** The reader gives text beyond ASCII as bytes. */
const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' || Buffer.isBuffer(value)
    ? oneLine(String(value).split('\0')[0])
    : undefined;

/** Many models repeat their maker: "NIKON CORPORATION" made the "NIKON D850". */
function cameraOf(make = '', model = ''): string | undefined {
  const isRepeated = model.toLowerCase().startsWith(make.toLowerCase().split(' ')[0] ?? '');
  return oneLine(isRepeated ? model : `${make} ${model}`);
}

/** The reader takes the camera's local time for UTC. One whose clock was never set writes zeros. */
function timeOf(time: unknown, offset = ''): string | undefined {
  if (!(time instanceof Date) || !(time.getUTCFullYear() >= 1900 && time.getUTCFullYear() <= 9999))
    return undefined;
  return (
    time.toISOString().slice(0, 19) + (/^[+-](0\d|1[0-4]):[0-5]\d$/.test(offset) ? offset : '')
  );
}

export function photoFacts(exif: Buffer | undefined): PhotoFacts {
  if (!exif) return {};
  try {
    const { Image, Photo } = readExif(exif);
    return {
      takenAt:
        timeOf(Photo?.DateTimeOriginal, textOf(Photo?.OffsetTimeOriginal)) ??
        timeOf(Photo?.DateTimeDigitized, textOf(Photo?.OffsetTimeDigitized)),
      camera: cameraOf(textOf(Image?.Make), textOf(Image?.Model)),
    };
  } catch {
    // Broken EXIF is common, and no fault of the picture.
    return {};
  }
}
