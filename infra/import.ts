import pMap from 'p-map';
import type { Refusal } from '../lib/contract/file.js';
import { limits } from '../lib/contract/limits.js';
import type { Outcomes, UploadRequest, Uploads } from '../lib/contract/upload.js';
import { list, type Bucket, type ObjectFacts } from '../lib/platform/storage/bucket.js';
import { copy } from '../lib/platform/storage/copy.js';
import { incomingKey } from '../lib/platform/storage/keys.js';
import { spaceKey } from '../lib/rules/file/ids.js';
import { iso } from '../lib/rules/file/record.js';
import { UNKNOWN } from '../lib/rules/media-types/types.js';

/** The part of the client that an import needs. Its token has the scope `admin`, and names `space`. */
export interface UploadApi {
  start(request: UploadRequest): Promise<Uploads>;
  states(ids: string[], options: { wait: number }): Promise<Outcomes>;
  abandon(id: string): Promise<void>;
}

export interface Import extends Pick<UploadRequest, 'policy'> {
  source: Bucket;
  /** Empty, or ending in a slash. */
  prefix: string;
  incoming: Bucket;
  space: string;
  folder: string;
  labels: Pick<UploadRequest['files'][number], 'tags' | 'visibility'>;
}

export interface Imported {
  key: string;
  error?: Refusal;
}

async function verdicts(api: UploadApi, ids: string[]): Promise<Outcomes['uploads']> {
  for (;;) {
    const { uploads } =
      ids.length > 0 ? await api.states(ids, { wait: limits.waitSeconds }) : { uploads: [] };
    if (
      uploads.every((one) => 'error' in one || one.file.status !== 'pending' || one.file.reviewBy)
    )
      return uploads;
  }
}

async function importSome(
  api: UploadApi,
  order: Import,
  objects: ObjectFacts[],
): Promise<Imported[]> {
  const files = objects.map(({ key, size, modifiedAt }) => {
    const path = key.slice(order.prefix.length);
    const cut = path.lastIndexOf('/') + 1;
    return {
      ...order.labels,
      name: path.slice(cut),
      folder: `${order.folder}/${path.slice(0, cut)}`,
      size,
      createdAt: iso(modifiedAt),
    };
  });
  // One of that path that is there already is refused, which is what lets an import be run again.
  const { uploads } = await api.start({ policy: order.policy, onConflict: 'refuse', files });

  async function send({ key, size }: ObjectFacts, at: number): Promise<Imported & { id?: string }> {
    const started = uploads[at];
    if (!started || 'error' in started) return { key, error: started?.error };
    const { id } = started.file;
    try {
      const to = { bucket: order.incoming, key: incomingKey({ space: spaceKey(order.space), id }) };
      await copy({ bucket: order.source, key }, to, size, { ContentType: UNKNOWN });
      return { key, id };
    } catch (error) {
      await api.abandon(id);
      return { key, error: { code: 'not_copied', detail: (error as Error).message } };
    }
  }
  const sent = await pMap(objects, send, { concurrency: 8 });
  const ids = sent.flatMap(({ id }) => id ?? []);
  const outcomes = await verdicts(api, ids);
  return sent.map(({ key, id = '', error }) => {
    const outcome = outcomes[ids.indexOf(id)];
    return {
      key,
      error: outcome ? ('error' in outcome ? outcome.error : outcome.file.error) : error,
    };
  });
}

/** Makes an upload of each object, and has S3 copy its bytes to where a client would have sent them. */
export async function* importObjects(api: UploadApi, order: Import): AsyncGenerator<Imported> {
  for (let [after, more]: [string | undefined, boolean] = [undefined, true]; more;) {
    const page = await list(order.source, after, order.prefix);
    // S3's console makes an empty object for each folder.
    const objects = page.objects.filter(({ key }) => !key.endsWith('/'));
    for (let at = 0; at < objects.length; at += limits.filesPerCall)
      yield* await importSome(api, order, objects.slice(at, at + limits.filesPerCall));
    [after, more] = [page.objects.at(-1)?.key, page.more];
  }
}
