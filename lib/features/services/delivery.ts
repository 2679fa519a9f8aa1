import { variable } from '../../platform/aws/environment.js';
import { createSecrets } from '../../platform/aws/secrets.js';
import { createBucketLinks } from '../../platform/links/bucket-links.js';
import { createCdnLinks } from '../../platform/links/cdn-links.js';
import { createStorage } from '../../platform/storage/storage.js';
import { coreServices, type Needs } from './services.js';

/** What every function that hands out links needs. */
export function deliveryServices(): Needs<'storage' | 'secrets' | 'links'> {
  const services = { ...coreServices(), storage: createStorage(), secrets: createSecrets() };
  const links = services.settings.cdn
    ? createCdnLinks(services.secrets)
    : createBucketLinks(services, variable('STOWAGE_API_URL'));
  return { ...services, links };
}
