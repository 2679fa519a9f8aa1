import { createClient, type StowageEvent, type StowageFile } from 'stowage-client';
import { useFiles } from 'stowage-client/react';
import { webhookRoute } from 'stowage-client/server';
import { createClient as asReleased } from 'stowage/client';
import { startStowage } from 'stowage/testing';

interface Labels {
  rating: number;
  place?: { city: string };
}

export async function typed(input: HTMLInputElement): Promise<unknown[]> {
  const stowage = createClient<Labels>({ tokenUrl: '/api/stowage' });
  const [file] = await stowage.upload(input.files, { meta: { rating: 4 } });
  const told: string =
    file.status === 'ready'
      ? file.sha256 + file.meta.rating.toFixed()
      : file.status === 'pending'
        ? file.id
        : file.error.detail;
  await stowage.update(told, { meta: { place: null } });
  // @ts-expect-error A rating is a number.
  await stowage.update(told, { meta: { rating: 'high' } });
  // @ts-expect-error A file that was refused early has no id.
  const id: string = file.id;

  const plain = asReleased({ url: '', token: '' });
  const files: StowageFile[] = (await plain.page()).items;
  await plain.update(id, { meta: { any: [1, { thing: null }] } });
  const onEvent = (event: StowageEvent): number | false =>
    event.type === 'file.ready' && event.data.size;
  const city: string | undefined = useFiles(stowage).files[0].meta.place?.city;
  return [
    files,
    city,
    webhookRoute({ onEvent }),
    (await startStowage()).client<Labels>({ sub: 'a' }),
  ];
}
