import { randomUUID } from 'node:crypto';
import type { Command } from 'commander';
import { filter, StowageError, type Stowage } from '../index.js';
import { connect, withConnection, type Connection } from './connection.js';
import { Failure, report, say } from './terminal.js';

function check(holds: unknown, otherwise: string): asserts holds {
  if (!holds) throw new Failure(otherwise);
}

const bytesAt = async (
  url: string | undefined,
  headers?: Record<string, string>,
): Promise<{ status: number; bytes: Buffer; type: string | null }> => {
  const response = await fetch(url ?? '', { headers });
  return {
    status: response.status,
    bytes: Buffer.from(await response.arrayBuffer()),
    type: response.headers.get('content-type'),
  };
};

/** Each step yields its name once it has passed. */
async function* life(stowage: Stowage, policy: string | undefined): AsyncGenerator<string> {
  await stowage.health();
  yield 'the API answers';

  const { default: sharp } = await import('sharp');
  const data = await sharp({ create: { width: 640, height: 480, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();
  const tag = `smoke-${randomUUID()}`;
  const [file] = await stowage.upload(
    { name: 'Smoke tést (1).png', folder: 'stowage-smoke', data },
    { policy, tags: [tag], signal: AbortSignal.timeout(120_000) },
  );
  check(file?.status === 'ready', `The upload did not become ready: ${file?.error?.detail}`);
  try {
    yield 'an upload is validated';
    check((await bytesAt(file.url)).bytes.equals(data), 'The download differs from the upload.');
    check(
      (await bytesAt(file.url, { range: 'bytes=1-3' })).bytes.toString() === 'PNG',
      'A range came back wrong.',
    );
    yield 'it downloads whole and by range';
    const { url } = await stowage.link(file.id, { disposition: 'attachment' });
    check((await bytesAt(url)).status === 200, 'A signed link with a name in it was refused.');
    check(
      (await bytesAt(url.split('?')[0])).status >= 400,
      'A private link works without its signature.',
    );
    yield 'signed links work, and unsigned ones do not';
    check(
      (await bytesAt(file.image?.variants.thumb)).type === 'image/webp',
      'The thumbnail was not made.',
    );
    yield 'a thumbnail is rendered';
    await stowage.update(file.id, { meta: { smoke: true } });
    const query = filter`tags has ${tag} and meta.smoke = true`;
    check(
      (await stowage.page({ filter: query })).items[0]?.id === file.id,
      'A query did not find the edited file.',
    );
    yield 'an edit is found by a query';
    const exported = await stowage.export(
      { format: 'csv', filter: query },
      { signal: AbortSignal.timeout(120_000) },
    );
    check(
      exported.url && (await bytesAt(exported.url)).bytes.includes(file.id),
      `The export failed: ${exported.error?.detail}`,
    );
    yield 'it is exported';
    if ((await stowage.policies())[file.policy]?.visibility.includes('public')) {
      check(
        (await bytesAt((await stowage.update(file.id, { visibility: 'public' })).url)).bytes.equals(
          data,
        ),
        'The public link is wrong.',
      );
      yield 'it is served on a public link';
    }
    await stowage.trash(file.id);
    check((await stowage.restore(file.id)).url, 'The restored file has no link.');
    yield 'it is trashed and restored';
  } finally {
    await stowage.purge(file.id);
  }
  check(
    await stowage.get(file.id).then(
      () => false,
      (error) => error instanceof StowageError && error.status === 404,
    ),
    'The purged file is still there.',
  );
  yield 'it is purged';
}

export function smokeCommand(program: Command): void {
  withConnection(program.command('smoke'))
    .description('take one file through its whole life on a running stack')
    .argument('[url]', 'the API')
    .option('--policy <name>', 'a policy that takes a PNG without metadata')
    .action(async (url: string | undefined, flags: Connection & { policy?: string }) => {
      const passed: string[] = [];
      for await (const step of life(
        connect({ ...flags, url: url ?? flags.url }, 'stowage-smoke'),
        flags.policy,
      )) {
        passed.push(step);
        if (!flags.json) say(`ok  ${step}`);
      }
      report(flags.json, { passed }, '');
    });
}
