import decode from 'heic-decode';
import sharp from 'sharp';
import { httpEvent } from '../../infra/local/gateway.js';
import { read } from '../../lib/platform/storage/bucket.js';
import { arrive } from '../arrival.js';
import { loadSpace } from '../dataset.js';
import { asHeic, photo, psnr } from '../photo.js';
import { against, figure, inTurns, table } from '../report.js';
import type { Bench } from '../stack.js';

const WIDTH = 400;
const keyOf = (url = ''): string => new URL(url).pathname.slice(1);

async function renditionRow(
  bench: Bench,
  name: string,
  bytes: Buffer,
): Promise<(string | number)[]> {
  const heic = name.endsWith('.heic');
  const stowage = bench.connect('bench');
  const [validate, render, recipe] = [
    await bench.launch('validate'),
    await bench.launch('render'),
    await bench.launch('render', heic ? 'heic' : 'ipx'),
  ];
  let id = '';
  async function upload(content: Buffer): Promise<number> {
    const { file, event } = await arrive(bench, content === bytes ? name : 'a.bin', content);
    id = file.id;
    return (await validate.invoke(event)).ms;
  }
  // The same number of bytes, which are not an image.
  const [plain = 0, asImage = 0] = await inTurns(
    5,
    () => upload(Buffer.alloc(bytes.length, 1)),
    () => upload(bytes),
  );

  const original = keyOf((await stowage.get(id)).url);
  let key = '';
  let usual: Buffer = Buffer.alloc(0);
  const [ours = 0, theirs = 0] = await inTurns(
    heic ? 21 : 101,
    async (round) => {
      // A height that is never reached makes each a new rendition of the same size.
      key = keyOf(
        (await stowage.link(id, { image: { w: WIDTH, h: 1000 + round, format: 'webp' } })).url,
      );
      return (await render.invoke(httpEvent({ method: 'GET', url: `/${key}`, headers: {} }))).ms;
    },
    async () => {
      const { ms, result } = await recipe.invoke<Buffer>({ key: original, width: WIDTH });
      usual = result;
      return ms;
    },
  );
  await Promise.all([validate, render, recipe].map((process) => process.stop()));

  const output = await read(bench.storage.files, key);
  const { data, info } = heic
    ? await decode({ buffer: bytes }).then(({ data, width, height }) => ({
        data,
        info: { width, height, channels: 4 as const },
      }))
    : await sharp(bytes).rotate().raw().toBuffer({ resolveWithObject: true });
  const [quality = 0, usualQuality = 0] = await Promise.all(
    [output, usual].map((made) => psnr(made, () => sharp(data, { raw: info }))),
  );
  return [
    `${heic ? 'HEIC' : 'JPEG'}, ${figure(bytes.length / 1e6)} MB`,
    ours,
    theirs,
    against(ours / theirs, heic ? 0.1 : 0.5, '×'),
    against((output.length / usual.length - 1) * 100, 5, '%'),
    against(usualQuality - quality, 0.5, ' dB'),
    asImage - plain,
  ];
}

/** Every page is read once, so that no signature comes from memory. */
async function listRow(bench: Bench): Promise<(string | number)[]> {
  const PAGES = 150;
  const image = {
    width: 4032,
    height: 3024,
    placeholder: `data:image/webp;base64,${'A'.repeat(152)}`,
  };
  const readers = [];
  for (const visibility of ['private', 'public'] as const) {
    await loadSpace(bench.dynamodb, bench.layout.names.table, visibility, PAGES * 50, (file) => ({
      ...file,
      type: 'image/jpeg',
      image,
      visibility,
    }));
    const stowage = bench.connect(visibility);
    let cursor: string | undefined;
    readers.push(async () => {
      const start = performance.now();
      cursor = (await stowage.page({ limit: 50, cursor })).next ?? undefined;
      return performance.now() - start;
    });
  }
  const [signed = 0, open = 0] = await inTurns(PAGES, ...readers);
  return [signed, open, against(signed / open, 1.2, '×')];
}

export async function images(bench: Bench): Promise<void> {
  const jpeg = await photo();
  const heic = asHeic(jpeg, bench.layout.data);
  const rows = [
    await renditionRow(bench, 'a.jpg', jpeg),
    heic ? await renditionRow(bench, 'a.heic', heic) : ['HEIC: install `heif-enc`'],
  ];
  table(
    [
      'original',
      '`render`, ms',
      'baseline, ms',
      'ratio',
      'bytes added',
      'PSNR lost',
      'added at upload, ms',
    ],
    rows,
  );
  table(['50 private images, ms', '50 public images, ms', 'ratio'], [await listRow(bench)]);
}
