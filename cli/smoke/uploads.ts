import type { ExactFile, StowageFile } from '../../client/index.js';
import type { UploadMode, UploadTarget } from '../../lib/contract/upload.js';
import {
  ask,
  check,
  checkStatus,
  isCdnLink,
  NotApplicable,
  within,
  type Step,
  type Trial,
} from './step.js';

type Uploading = Omit<Trial, 'file'>;

/** After a minute the sweeper would find the upload, and so hide that S3's event never came. */
const LONGEST_VALIDATION_SECONDS = 45;

async function start<Mode extends UploadMode>(
  { stowage, policy, tag, data, ids }: Uploading,
  mode: Mode,
  name = `${mode}.png`,
): Promise<{ id: string; target: Extract<UploadTarget, { mode: Mode }> }> {
  const files = [{ name, size: data.length, folder: 'stowage-smoke', tags: [tag] }];
  const [started] = (await stowage.uploads.start({ policy, mode, files })).uploads;
  check(started, 'The API started no upload.');
  if ('error' in started) throw new Error(`${started.error.detail} Name another with --policy.`);
  ids.add(started.file.id);
  // The API answers in the mode that was asked for.
  return { id: started.file.id, target: started.upload as Extract<UploadTarget, { mode: Mode }> };
}

async function ready({ stowage }: Uploading, id: string): Promise<StowageFile> {
  await within(LONGEST_VALIDATION_SECONDS, async () =>
    check((await stowage.get(id, { wait: 2 })).status !== 'pending', 'The upload stays pending.'),
  );
  const file: ExactFile = await stowage.get(id);
  check(file.status === 'ready', `The upload was refused: ${file.error?.detail}`);
  return file;
}

const put = (url: string | undefined, bytes: Buffer): ReturnType<typeof ask> =>
  ask(url, { method: 'PUT', body: new Uint8Array(bytes) });

function post(url: string, fields: Record<string, string>, bytes: Buffer): ReturnType<typeof ask> {
  const body = new FormData();
  for (const [name, value] of Object.entries(fields)) body.set(name, value);
  body.set('file', new Blob([new Uint8Array(bytes)]), 'form.png');
  return ask(url, { method: 'POST', body });
}

/** Sets the file that the later steps use. */
export const firstUpload: Step<Uploading & Partial<Trial>> = {
  name: 'an upload is validated',
  assumes:
    'S3 takes a presigned PUT and tells the arrivals queue, which calls `validate`, where sharp loads.',
  async run(trial) {
    const { id, target } = await start(trial, 'put', 'Smoke tést (1)? #2 100%.png');
    checkStatus(await put(target.url, trial.data), 200, 'The PUT');
    trial.file = await ready(trial, id);
  },
};

export const uploadSteps: Step[] = [
  {
    name: 'a form and a multipart upload are validated',
    assumes: 'S3 takes a POST policy and presigned parts, and sends an event for each.',
    async run(trial) {
      const { stowage, data } = trial;
      const form = await start(trial, 'form');
      checkStatus(await post(form.target.url, form.target.fields, data), 204, 'The form');
      const { id } = await start(trial, 'multipart');
      const [part] = (await stowage.uploads.signParts(id, [1])).parts;
      checkStatus(await put(part?.url, data), 200, 'The part');
      await stowage.uploads.complete(id);
      await ready(trial, form.id);
      await ready(trial, id);
    },
  },
  {
    name: 'more bytes than were declared are refused',
    assumes: "S3 holds a PUT to its signed length, and a form to its policy's range.",
    async run(trial) {
      const longer = Buffer.concat([trial.data, Buffer.of(0)]);
      const [{ target }, form] = [await start(trial, 'put'), await start(trial, 'form')];
      checkStatus(await put(target.url, longer), 403, 'A longer PUT');
      checkStatus(await post(form.target.url, form.target.fields, longer), 400, 'A longer form');
    },
  },
  {
    name: 'the console may upload from a browser',
    assumes: "S3 answers a preflight by the bucket's CORS rules.",
    async run(trial) {
      const { url } = (await start(trial, 'put')).target;
      const link = (await trial.stowage.link(trial.file.id)).url;
      // The console is on the CDN or, locally, on the API.
      for (const { origin } of [new URL(link), new URL(trial.apiUrl)]) {
        const headers = { origin, 'access-control-request-method': 'PUT' };
        const answer = await ask(url, { method: 'OPTIONS', headers });
        if (answer.headers.has('access-control-allow-origin')) return;
      }
      if (!isCdnLink(link)) throw new NotApplicable('there is no CDN');
      throw new Error("The bucket does not allow the console's origin.");
    },
  },
];
