import sharp from 'sharp';
import type { Meta } from '../../lib/contract/file.js';
import { limits } from '../../lib/contract/limits.js';
import { Problem } from '../../lib/contract/problem.js';
import { startUploads } from '../../lib/features/uploads/start.js';
import { validate } from '../../lib/features/uploads/validate.js';
import { clearMarks, readMarks } from '../../lib/platform/catalog/journal.js';
import { put } from '../../lib/platform/storage/bucket.js';
import { incomingKey } from '../../lib/platform/storage/keys.js';
import { createRandom, labelsFor } from '../dataset.js';
import { against, table } from '../report.js';
import type { Bench } from '../stack.js';
import { metered } from '../write-units.js';

/** The first of the characters to choose from, and how many there are. Arabic's ligatures grow most when folded. */
const SCRIPTS: Record<string, [number, number]> = {
  Latin: [0x5d, 34],
  Chinese: [0x4e00, 20_000],
  'Arabic ligatures': [0xfdf0, 12],
};

/** Random, so that nothing is gained by compressing it. */
function fullMeta([first, count]: [number, number], random: () => number): Meta {
  const next = (): string => String.fromCodePoint(first + Math.floor(random() * count));
  const length = Math.floor((limits.metaBytes - '{"note":""}'.length) / Buffer.byteLength(next()));
  return { note: Array.from({ length }, next).join('') };
}

async function writeUnits(
  bench: Bench,
  space: string,
  name: string,
  bytes: Buffer,
  labels: (n: number) => ReturnType<typeof labelsFor>,
): Promise<number> {
  const UPLOADS = 300;
  const { table, spent } = metered(bench.services.table);
  const services = { ...bench.services, table };
  const { write } = process.stdout;
  process.stdout.write = () => true;
  for (let n = 0; n < UPLOADS; n++) {
    const caller = {
      ...bench.caller(space),
      userAgent:
        'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.0 Safari/605.1.15',
    };
    const [file] = await startUploads({ ...services, grace: 60_000 }, caller, {
      files: [{ name, size: bytes.length, ...labels(n) }],
    });
    if (!file || file instanceof Problem) throw new Error(file?.message);
    await put(services.storage.incoming, incomingKey(file), bytes);
    await validate(services, { ...file, arrivedAt: Date.now() });
  }
  const { space: key } = bench.caller(space);
  await clearMarks(table, key, await readMarks(table, key, UPLOADS));
  process.stdout.write = write;
  return spent.units / UPLOADS;
}

export async function writes(bench: Bench): Promise<void> {
  const random = createRandom(1);
  const same = labelsFor(random);
  const picture = await sharp({
    create: {
      width: 64,
      height: 48,
      channels: 3,
      background: 'teal',
      noise: { type: 'gaussian', mean: 128, sigma: 60 },
    },
  })
    .jpeg()
    .toBuffer();
  const LABELS: Record<string, (n: number) => typeof same> = {
    'the same three tags and folder': () => same,
    'three of 200 tags, one of 100 folders': () => labelsFor(random),
    'three tags and a folder never seen before': (n) => ({
      ...same,
      folder: `projects/p${n}`,
      tags: ['a', 'b', 'c'].map((tag) => `tag-${tag}${n}`),
    }),
    ...Object.fromEntries(
      Object.entries(SCRIPTS).map(([script, first]) => [
        `as the second, with 8 KiB of metadata in ${script}`,
        () => ({ ...labelsFor(random), meta: fullMeta(first, random) }),
      ]),
    ),
  };
  const rows = [];
  for (const [label, labels] of Object.entries(LABELS)) {
    const document = await writeUnits(
      bench,
      `text-${rows.length}`,
      'report-104233.csv',
      Buffer.from('a,b\n'),
      labels,
    );
    const most = label.includes('KiB') ? 80 : 30;
    rows.push([
      label,
      against(document, most),
      against(
        await writeUnits(bench, `photo-${rows.length}`, 'IMG_104233.jpg', picture, labels),
        most,
      ),
    ]);
  }
  table(['write units an upload', 'a document', 'a photo'], rows);
}
