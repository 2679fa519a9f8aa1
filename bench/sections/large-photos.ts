import sharp from 'sharp';
import { arrive } from '../arrival.js';
import { heicGrid, TILE } from '../heic-grid.js';
import { asHeic, photo } from '../photo.js';
import { against, figure, table } from '../report.js';
import type { Bench } from '../stack.js';

const [WIDTH, HEIGHT] = [16_320, 12_240];
const FUNCTION_MIB = 3008;

/** What a 200-megapixel phone takes, here the 12-megapixel photo repeated. */
export async function largePhotos(bench: Bench): Promise<void> {
  const small = await photo();
  const { width, height } = await sharp(small).metadata();
  const large = sharp(small).extend({
    right: WIDTH - width,
    bottom: HEIGHT - height,
    extendWith: 'repeat',
  });
  const tile = asHeic(
    await sharp(small).extract({ left: 0, top: 0, width: TILE, height: TILE }).toBuffer(),
    bench.layout.data,
  );
  const originals = {
    'a.jpg': await large.clone().jpeg({ quality: 90 }).toBuffer(),
    'progressive.jpg': await large.clone().jpeg({ quality: 90, progressive: true }).toBuffer(),
    ...(tile && { 'a.heic': heicGrid(WIDTH, HEIGHT, () => tile) }),
  };

  const rows = [];
  for (const [name, bytes] of Object.entries(originals)) {
    const validate = await bench.launch('validate');
    const { file, event } = await arrive(bench, name, bytes);
    const { ms, peakMiB } = await validate.invoke(event);
    await validate.stop();
    if ((await bench.connect('bench').get(file.id)).image?.width !== WIDTH)
      throw new Error(`${name} was not decoded.`);
    rows.push([
      `${name}, ${figure(bytes.length / 1e6)} MB`,
      ms / 1000,
      against(peakMiB, FUNCTION_MIB),
    ]);
  }
  table(['200 megapixels', 'a cold `validate`, s', 'peak MiB, with its inspector'], rows);
}
