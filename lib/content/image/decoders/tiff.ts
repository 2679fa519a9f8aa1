import type { CreateRaw } from 'sharp';

/** Wraps pixels in a bare TIFF. sharp takes raw pixels too, but not the colour profile that they are in. */
export function withProfile(
  data: Buffer,
  { width, height, channels }: CreateRaw,
  profile: Buffer,
): Buffer {
  const [SHORT, LONG, BYTES] = [3, 4, 7];
  const start = 256;
  const tags = [
    [256, LONG, 1, width],
    [257, LONG, 1, height],
    [258, SHORT, 1, 8], // bits per sample
    [262, SHORT, 1, 2], // RGB
    [273, LONG, 1, start + profile.length], // where the pixels are
    [277, SHORT, 1, channels], // samples per pixel
    [279, LONG, 1, data.length],
    ...(channels === 4 ? [[338, SHORT, 1, 2] as const] : []), // the fourth sample is plain alpha
    [34675, BYTES, profile.length, start],
  ] as const;
  const header = Buffer.alloc(start);
  header.write('II*\0\x08\0\0\0', 'latin1');
  header.writeUInt16LE(tags.length, 8);
  tags.forEach(([tag, type, count, value], index) => {
    const at = 10 + 12 * index;
    header.writeUInt16LE(tag, at);
    header.writeUInt16LE(type, at + 2);
    header.writeUInt32LE(count, at + 4);
    header.writeUInt32LE(value, at + 8);
  });
  return Buffer.concat([header, profile, data]);
}
