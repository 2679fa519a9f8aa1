import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { httpEvent } from '../../infra/local/gateway.js';
import { readService } from '../../infra/template.js';
import { arrivalOf } from '../../lib/features/uploads/arrival.js';
import { arrive } from '../arrival.js';
import { inARow, type Call } from '../delay.js';
import { distant, type Distant } from '../distant.js';
import { against, median, table } from '../report.js';
import { routeSamples, SPACE } from '../route-samples.js';
import { queueEvent, type Bench, type Process } from '../stack.js';

/** Long enough for calls that are made together to overlap, also on a busy machine. */
const DELAY_MS = 25;

const names = (calls: Call[]): string => calls.map(({ name }) => name).join(', ');

/** The first round warms the function. Of the others the shortest counts, since a drain or a conflict adds calls. */
async function fewest(round: () => Promise<Call[]>): Promise<Call[]> {
  const rounds = [];
  for (let count = 0; count < 4; count++) rounds.push(await round());
  return rounds.slice(1).sort((a, b) => inARow(a).length - inARow(b).length)[0] ?? [];
}

function functionOf(route: string): string {
  const [name = ''] =
    Object.entries(readService().functions).find(([, { events }]) =>
      events.some(({ httpApi }) => httpApi === route),
    ) ?? [];
  return name;
}

async function routes(bench: Bench, aws: Distant): Promise<void> {
  const processes = new Map<string, Process>();
  // Some routes wait for a verdict, which only the stack's own bucket leads to.
  const env = { STOWAGE_INCOMING_BUCKET: bench.layout.names.incoming };
  const rows = [];
  for (const [label, sample] of Object.entries(await routeSamples(bench))) {
    const [route = ''] = label.split(',');
    const name = functionOf(route);
    const process = processes.get(name) ?? (await aws.launch(name, env));
    processes.set(name, process);
    const calls = await fewest(async () => {
      const event = await bench.request(SPACE, route, await sample());
      return aws.during(() => process.invoke(event));
    });
    rows.push([label, inARow(calls).length, calls.length, names(inARow(calls))]);
  }
  table(['route', 'in a row', 'in all', 'which'], rows);
}

const picture = (width: number): Promise<Buffer> =>
  sharp({ create: { width, height: width, channels: 3, background: 'teal' } })
    .jpeg()
    .toBuffer();

/** As S3 sends it, and not by way of the space's own turn. */
const eventOf = (key: string): object => queueEvent(arrivalOf(key, Date.now()));

const storing = (calls: Call[]): number =>
  calls.find(({ name }) => name === 'TransactWriteItems')?.end ?? NaN;

async function validations(bench: Bench, aws: Distant): Promise<void> {
  const validate = await aws.launch('validate');
  const rows = [];
  for (const [label, name, bytes] of [
    ['a text', 'a.txt', Buffer.from('text')],
    ['a small picture', 'a.jpg', await picture(400)],
    ['a picture with masters', 'a.jpg', await picture(2400)],
    ['a picture named as another type', 'a.png', await picture(400)],
    ['a text in windows-1252', 'a.csv', Buffer.from('Cádiz,Málaga,Logroño', 'latin1')],
  ] as const) {
    const calls = await fewest(async () => {
      const { key } = await arrive(bench, name, bytes);
      return aws.during(() => validate.invoke(eventOf(key)));
    });
    const untilReady = inARow(calls.filter(({ end }) => end <= storing(calls)));
    rows.push([label, against(untilReady.length, 5), inARow(calls).length, names(inARow(calls))]);
  }
  table(['upload', 'in a row until `ready`', 'with the follow-up', 'which'], rows);
}

async function renditions(bench: Bench, aws: Distant): Promise<void> {
  const [stowage, render] = [bench.connect(SPACE), await aws.launch('render')];
  const calls = await fewest(async () => {
    const [file] = await stowage.upload({ name: 'a.jpg', data: await picture(2400) });
    const { url } = await stowage.link(file?.id ?? '', { image: { w: 400 } });
    const event = httpEvent({ method: 'GET', url: new URL(url).pathname, headers: {} });
    return aws.during(() => render.invoke(event));
  });
  console.log(`\nA new rendition takes ${inARow(calls).length} in a row: ${names(inARow(calls))}.`);
}

/** From the verdict being stored until the waiting request has its answer. S3's event takes from no time to two seconds. */
async function learning(bench: Bench, aws: Distant): Promise<void> {
  const [validate, uploads] = [await aws.launch('validate'), await aws.launch('uploads')];
  const lags: number[] = [];
  for (let eventMs = 0; eventMs <= 2000; eventMs += 70) {
    const { file, key } = await arrive(bench, 'a.txt', Buffer.from('text'));
    const asked = await bench.request('bench', 'GET /v1/uploads', {
      query: `ids=${file.id}&wait=20`,
    });
    let answeredAt = 0;
    const calls = await aws.during(() =>
      Promise.all([
        uploads.invoke(asked).then(() => (answeredAt = performance.now())),
        sleep(eventMs).then(() => validate.invoke(eventOf(key))),
      ]),
    );
    // The first round warms both up.
    if (eventMs > 0) lags.push(answeredAt - storing(calls));
  }
  table(
    ['a waiting client learns of `ready` after, ms', 'at worst'],
    [[median(lags), against(Math.max(...lags), 100)]],
  );
}

export async function roundTrips(bench: Bench): Promise<void> {
  const aws = await distant(bench, DELAY_MS);
  try {
    for (const part of [routes, validations, renditions, learning]) await part(bench, aws);
  } finally {
    await aws.close();
  }
}
