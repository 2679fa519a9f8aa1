import { join } from 'node:path';
import S3rver from '@20minutes/s3rver';
import type { CORSRule } from '@aws-sdk/client-s3';
import { listen } from '../http.js';
import { admitOnly, fixCanonicalRequest, requireSignature } from './access.js';
import { exactReads, makeAtomic } from './atomic.js';
import { decodeCopySources } from './copy-source.js';
import { corsRules } from './cors.js';
import { postForms } from './form.js';
import { dropListing, missingOperations } from './listings.js';
import { rememberBuckets } from './lookups.js';
import type { Store } from './s3rver.js';

export interface S3Options {
  port: number;
  folder: string;
  buckets: { incoming: string; files: string };
  accessKeyIds: string[];
  secret: string;
  /** The pages that may upload. */
  origins: string[];
}

const each = (tag: string, values: string[] = []): string =>
  values.map((value) => `<${tag}>${value}</${tag}>`).join('');

const corsXml = (rule: CORSRule): string =>
  `<CORSConfiguration><CORSRule>${each('AllowedOrigin', rule.AllowedOrigins)}${each('AllowedMethod', rule.AllowedMethods)}` +
  `${each('AllowedHeader', rule.AllowedHeaders)}${each('ExposeHeader', rule.ExposeHeaders)}</CORSRule></CORSConfiguration>`;

interface S3Event {
  Records: { eventName: string; s3: { bucket: { name: string }; object: { key: string } } }[];
}

/** `onArrival` gets the key of each object that is created in the incoming bucket. */
export async function serveS3(
  { port, folder, buckets, accessKeyIds, secret, origins }: S3Options,
  onArrival: (key: string) => void,
): Promise<void> {
  const cors = corsRules(origins);
  const server = new S3rver({
    directory: join(folder, 'buckets'),
    silent: true,
    vhostBuckets: false,
    configureBuckets: [
      { name: buckets.incoming, configs: [corsXml(cors.incoming)] },
      { name: buckets.files, configs: [corsXml(cors.files)] },
    ],
  });
  const onCreated = (bucket: string, key: string): void =>
    void (bucket === buckets.incoming && onArrival(key));
  admitOnly(accessKeyIds, secret);
  fixCanonicalRequest();
  decodeCopySources();
  dropListing(server.store as Store);
  rememberBuckets(server.store as Store);
  makeAtomic(server.store as Store, join(folder, 'scratch'));
  // The first is a request log that nobody reads, and the last is the router.
  server.middleware.shift();
  server.middleware.splice(
    -1,
    0,
    postForms(secret, origins, onCreated),
    requireSignature,
    missingOperations,
    exactReads,
  );
  server.on('event', ({ Records }: S3Event) => {
    for (const { eventName, s3 } of Records)
      if (eventName.startsWith('ObjectCreated')) onCreated(s3.bucket.name, s3.object.key);
  });
  // Every error is also sent to its client.
  server.on('error', () => undefined);
  await server.configureBuckets();
  await listen(port, server.callback());
}
