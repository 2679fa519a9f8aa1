import { setTimeout as sleep } from 'node:timers/promises';
import type { StowageFile } from '../../client/index.js';
import {
  ask,
  check,
  checkStatus,
  isCdnLink,
  NotApplicable,
  within,
  type Answer,
  type Step,
  type Trial,
} from './step.js';

const INVALIDATION_SECONDS = 180;

const signedLink = async ({ stowage, file }: Trial): Promise<string> =>
  (await stowage.link(file.id)).url;

async function requireCdn(trial: Trial): Promise<void> {
  if (!isCdnLink(await signedLink(trial))) throw new NotApplicable('there is no CDN');
}

async function published({ stowage, file }: Trial): Promise<StowageFile> {
  if (!(await stowage.policies())[file.policy]?.visibility.includes('public'))
    throw new NotApplicable(`the policy "${file.policy}" allows no public files`);
  return stowage.update(file.id, { visibility: 'public' });
}

const cacheControlOf = ({ headers }: Answer): string => headers.get('cache-control') ?? '';

/** The first request for a rendition is redirected, in a way that no browser takes for a loop. */
async function checkRendition(url: string | undefined): Promise<void> {
  const first = await ask(url, { redirect: 'manual' });
  checkStatus(first, 302, 'The first request');
  const location = first.headers.get('location') ?? '';
  check(location !== url, 'The redirect leads to its own URL.');
  check(cacheControlOf(first) === 'no-store', `The redirect is "${cacheControlOf(first)}".`);
  const made = await ask(location, { redirect: 'manual' });
  checkStatus(made, 200, 'The request after the redirect');
  check(made.headers.get('content-type') === 'image/webp', 'The thumbnail was not made.');
}

const checkCached = (url: string | undefined): Promise<void> =>
  // An edge is many servers, each with a cache of its own.
  within(20, async () => {
    const outcome = (await ask(url)).headers.get('x-cache');
    check(outcome?.includes('Hit'), `Its X-Cache stays "${outcome}".`);
  });

export const signedSteps: Step[] = [
  {
    name: 'it downloads whole and by range',
    assumes:
      'CloudFront takes ECDSA signatures, and its origin access control may read the bucket.',
    async run(trial) {
      for (const url of [await signedLink(trial), trial.file.url]) {
        const whole = await ask(url);
        checkStatus(whole, 200, 'A link');
        check(whole.bytes.equals(trial.data), 'The download differs from the upload.');
        const part = await ask(url, { headers: { range: 'bytes=1-3' } });
        check(part.bytes.toString() === 'PNG', 'A range came back wrong.');
      }
    },
  },
  {
    name: 'signed links work, and unsigned ones do not',
    assumes:
      "CloudFront checks a URL's very bytes and its expiry, also for what it has cached, and passes a name on to S3.",
    async run({ stowage, file }) {
      const request = { disposition: 'attachment', name: "it's é.png", expiresIn: 4 } as const;
      const { url, expiresAt } = await stowage.link(file.id, request);
      const answer = await ask(url);
      checkStatus(answer, 200, 'A signed link with a name in it');
      const disposition = answer.headers.get('content-disposition');
      check(disposition?.includes('%C3%A9'), `Its Content-Disposition is "${disposition}".`);
      checkStatus(await ask(url.split('?')[0]), 403, 'A link without its signature');
      checkStatus(await ask(url.replace('attachment', 'inline')), 403, 'An altered link');
      await sleep(Math.min(Date.parse(expiresAt) - Date.now(), 5000));
      await within(10, async () => checkStatus(await ask(url), 403, 'An expired link'));
    },
  },
  {
    name: 'scripts may read it, and no shared cache may keep it',
    assumes:
      "CloudFront applies its response headers policy, and runs the edge function that makes a signed link's answer private.",
    async run(trial) {
      const url = await signedLink(trial);
      const answer = await ask(url, { headers: { origin: 'https://example.com' } });
      const exposed = answer.headers.get('access-control-expose-headers') ?? '';
      check(/accept-ranges/i.test(exposed), `It exposes "${exposed}", without Accept-Ranges.`);
      check(cacheControlOf(answer).startsWith('private'), `It is "${cacheControlOf(answer)}".`);
    },
  },
  {
    name: 'a thumbnail is rendered',
    assumes:
      'CloudFront falls over from S3 to `render`, may call its URL, and does not keep the redirect.',
    run: ({ file }) => checkRendition(file.image?.variants.thumb),
  },
  {
    name: 'the CDN caches it',
    assumes: "CloudFront caches by the object's headers, whatever the signature.",
    async run(trial) {
      await requireCdn(trial);
      await checkCached(await signedLink(trial));
    },
  },
  {
    name: 'the CDN remembers a miss',
    assumes:
      'CloudFront keeps a 404 of `render` for as long as its `s-maxage` says, so that a crowd runs one function.',
    async run(trial) {
      await requireCdn(trial);
      const url = `${new URL(await signedLink(trial)).origin}/public/${trial.tag}`;
      await within(20, async () => {
        await ask(url);
        const again = await ask(url);
        checkStatus(again, 404, 'A link to nothing');
        check(again.headers.has('age'), 'Each request for it runs `render`: no answer has an Age.');
      });
    },
  },
  {
    name: 'the console is served',
    assumes:
      "CloudFront may read the console's bucket, and serves its page at / with a Content Security Policy.",
    async run(trial) {
      await requireCdn(trial);
      const { origin, protocol } = new URL(await signedLink(trial));
      // The local stack, which alone has no TLS, serves it beside the API.
      const page = await ask(protocol === 'https:' ? origin : trial.apiUrl);
      checkStatus(page, 200, "The console's page");
      check(page.headers.has('content-security-policy'), 'It has no Content Security Policy.');
    },
  },
];

export const publicSteps: Step[] = [
  {
    name: 'it is served on a public link',
    assumes:
      'The `files` function may copy to the public path, where CloudFront asks for no signature.',
    async run(trial) {
      const { url, image } = await published(trial);
      check((await ask(url)).bytes.equals(trial.data), 'The public link is wrong.');
      checkStatus(await ask(image?.variants.thumb), 200, 'A public thumbnail');
    },
  },
  {
    name: 'a withdrawn link leaves the CDN, and comes back',
    assumes:
      'The queues call `notify`, CloudFront takes its invalidation, and remembers a miss for seconds only.',
    async run(trial) {
      const { stowage, file } = trial;
      await requireCdn(trial);
      const { url } = await published(trial);
      await checkCached(url);
      await stowage.trash(file.id);
      try {
        await within(INVALIDATION_SECONDS, async () =>
          checkStatus(await ask(url), 404, 'The link of a trashed file'),
        );
      } finally {
        await stowage.restore(file.id);
      }
      await within(30, async () => checkStatus(await ask(url), 200, 'The link of a restored file'));
    },
  },
];
