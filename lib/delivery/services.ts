import { variable } from '../aws/environment.js';
import { createSecrets } from '../aws/secrets.js';
import { coreServices, type Needs } from '../services.js';
import { createStorage } from '../storage/storage.js';
import { createBucketLinks } from './bucket-links.js';
import { createCdnLinks } from './cdn-links.js';

/** What every function that hands out links needs. */
export function deliveryServices(): Needs<'storage' | 'secrets' | 'links'> {
  const services = { ...coreServices(), storage: createStorage(), secrets: createSecrets() };
  const links = services.settings.cdn
    ? createCdnLinks(services.secrets)
    : createBucketLinks(services, variable('STOWAGE_API_URL'));
  return { ...services, links };
}
