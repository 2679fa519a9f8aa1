import { inPackage } from '../../infra/root.js';
import { MiB } from '../../lib/contract/limits.js';
import { stage } from '../../lib/features/uploads/stage.js';
import { arrive } from '../arrival.js';
import { docxOf, longFilm, pdfOf } from '../documents.js';
import { against, figure, inTurns, table } from '../report.js';
import type { Bench, Process } from '../stack.js';

type Row = (string | number)[];

const timeToReady = async (
  bench: Bench,
  validate: Process,
  name: string,
  bytes: Buffer,
): Promise<number> => (await validate.invoke((await arrive(bench, name, bytes)).event)).ms;

async function againstTheLibrary(bench: Bench): Promise<Row> {
  const pdf = await pdfOf(100);
  const [validate, bare] = [await bench.launch('validate'), await bench.launch('validate', 'pdf')];
  const { key } = await arrive(bench, 'a.pdf', pdf);
  const run = (): Promise<{ ms: number; result: { ms: number } }> =>
    bare.invoke({ key, wasm: inPackage('dist/functions/pdfium.wasm') });
  const [ours = 0, stored = 0, alone = 0] = await inTurns(
    31,
    () => timeToReady(bench, validate, 'a.pdf', pdf),
    async () => (await run()).ms,
    async () => (await run()).result.ms,
  );
  await Promise.all([validate.stop(), bare.stop()]);
  return [ours, stored, against(ours / stored, 1.5, '×'), alone, against(ours / alone, 1.5, '×')];
}

async function growth(bench: Bench, label: string, name: string, sizes: Buffer[]): Promise<Row> {
  const validate = await bench.launch('validate');
  let peak = 0;
  const [small = 0, large = 0] = await inTurns(
    7,
    ...sizes.map((bytes) => async () => {
      const { file, event } = await arrive(bench, name, bytes);
      const { ms, peakMiB } = await validate.invoke(event);
      if ((await bench.connect('bench').get(file.id)).text?.truncated !== false)
        throw new Error(`${label} was not read to its end.`);
      peak = peakMiB;
      return ms;
    }),
  );
  await validate.stop();
  return [label, small, large, against(large / small, 12, '×'), against(peak, 400)];
}

/** Staged in this process, whose S3 client counts what it is sent. */
async function filmRow(bench: Bench): Promise<Row> {
  const film = longFilm(bench.layout.data);
  if (!film) return ['install `ffmpeg`'];
  const { file } = await arrive(bench, 'a.mp4', film);
  let received = 0;
  bench.s3.middlewareStack.add(
    (next, { commandName }) =>
      async (args) => {
        const reply = await next(args);
        if (commandName === 'GetObjectCommand')
          received += (reply.output as { ContentLength?: number }).ContentLength ?? 0;
        return reply;
      },
    { step: 'initialize' },
  );
  const media =
    file.view === 'pending' ? (await stage(bench.services, file, file.id))?.file.media : undefined;
  if (!media) throw new Error('The film has no facts.');
  return [
    `${figure(film.length / MiB)} MiB, ${figure(media.duration)} s`,
    against((received - film.length) / MiB, 2, ' MiB'),
  ];
}

/** `BENCH_BEFORE` names another checkout that has been built. */
async function smallFileRow(bench: Bench): Promise<Row> {
  if (!process.env.BENCH_BEFORE) return ['set `BENCH_BEFORE`'];
  const both = [
    await bench.launch('validate'),
    await bench.launch('validate', undefined, process.env.BENCH_BEFORE),
  ];
  const bytes = Buffer.alloc(4096, 1);
  const [now = 0, before = 0] = await inTurns(
    301,
    ...both.map((validate) => () => timeToReady(bench, validate, 'a.bin', bytes)),
  );
  await Promise.all(both.map((validate) => validate.stop()));
  return [now, before, `${figure(now / before)}×`];
}

export async function kinds(bench: Bench): Promise<void> {
  table(
    [
      '100 pages to `ready`, ms',
      'the library with S3, ms',
      'ratio',
      'the library alone, ms',
      'ratio',
    ],
    [await againstTheLibrary(bench)],
  );
  table(
    ['document', 'small, ms', 'large, ms', 'growth', 'peak MiB'],
    [
      await growth(bench, 'PDF, 100 and 1,000 pages', 'a.pdf', [
        await pdfOf(100),
        await pdfOf(1000),
      ]),
      await growth(bench, 'Word, 4,000 and 40,000 paragraphs', 'a.docx', [
        await docxOf(4000),
        await docxOf(40_000),
      ]),
    ],
  );
  table(['4 KiB of no kind, ms', 'before, ms', 'ratio'], [await smallFileRow(bench)]);
  table(['film', 'read beyond the hashing pass'], [await filmRow(bench)]);
}
