import type { Rendition } from '../../content/kind/picture.js';
import type { StowageFile } from '../../contract/file.js';
import type { Disposition } from '../../contract/link.js';
import { fileNotFound } from '../../contract/problem.js';
import { contentDisposition, fitsInObject } from '../../platform/storage/headers.js';
import {
  originalKey,
  privatePrefix,
  publicKey,
  publicPrefix,
} from '../../platform/storage/keys.js';
import type { Caller } from '../../rules/access/caller.js';
import { pictureOf, showFacts } from '../../rules/file/facts.js';
import {
  isPublic,
  isStored,
  type LiveFile,
  type Revision,
  type StoredFile,
} from '../../rules/file/record.js';
import { show, type Occasion } from '../../rules/lifecycle/show.js';
import { isActive } from '../../rules/media-types/family.js';
import { renditionLeaf } from '../renditions/leaf.js';
import { renditionName, variantsOf, widthsOf } from '../renditions/rendition.js';
import type { Needs } from '../services/services.js';
import { usualExpiry } from './expiry.js';

export interface Download {
  rendition?: Rendition;
  disposition?: Disposition;
  name?: string;
  head?: boolean;
}

const hasStoredName = (file: StoredFile): boolean => !file.renamed && fitsInObject(file.name);

/** The header to send instead of the stored one, where they differ. */
function override(
  file: StoredFile,
  { rendition, disposition, name }: Download,
): string | undefined {
  if (name === undefined && disposition !== 'attachment' && hasStoredName(file)) return undefined;
  if (!rendition) return contentDisposition(name ?? file.name, file.type, disposition);
  return contentDisposition(
    name ?? renditionName(file, rendition),
    `image/${rendition.format}`,
    disposition,
  );
}

export function signedLink(
  { links }: Needs<'links'>,
  file: StoredFile,
  download: Download,
  expiresAt: number,
): Promise<string> {
  const { rendition, head } = download;
  const key = rendition
    ? privatePrefix(file) + renditionLeaf(file, rendition)
    : originalKey(file, file.objectName);
  return links.signed(key, {
    expiresAt,
    disposition: override(file, download),
    onDemand: Boolean(rendition),
    head,
  });
}

const lastingKey = (file: StoredFile, rendition?: Rendition): string =>
  rendition
    ? publicPrefix(file) + renditionLeaf(file, rendition)
    : publicKey(file, file.objectName);

/** Where `content` sends a client. */
export function downloadLink(
  services: Needs<'links'>,
  file: StoredFile,
  download: Download,
  expiresAt: number,
): Promise<string> {
  const lasting =
    isPublic(file) &&
    download.disposition !== 'attachment' &&
    (services.settings.cdn || download.rendition);
  return lasting
    ? services.links.lasting(lastingKey(file, download.rendition))
    : signedLink(services, file, download, expiresAt);
}

/** A signed link to an earlier content, under the name that it had. */
export const revisionLink = (
  services: Needs<'links'>,
  file: StoredFile,
  { name, type, objectName }: Revision,
  download: Download,
  expiresAt: number,
): Promise<string> =>
  signedLink(services, { ...file, name, type, objectName, renamed: true }, download, expiresAt);

/** The original's link, then one for each rendition. */
async function linksOf(
  services: Needs<'links'>,
  file: StoredFile,
  renditions: Rendition[],
  expiresAt: number,
): Promise<string[]> {
  const all = [undefined, ...renditions];
  if (isPublic(file))
    return Promise.all(all.map((rendition) => services.links.lasting(lastingKey(file, rendition))));
  // One signature for all would let its holder choose any `Content-Disposition`. It could not carry a
  // new name, and would let a type that browsers run be shown inline.
  if (!pictureOf(file) || !hasStoredName(file) || isActive(file.type)) {
    return Promise.all(
      all.map((rendition) => signedLink(services, file, { rendition }, expiresAt)),
    );
  }
  const prefix = privatePrefix(file);
  const keys = [
    originalKey(file, file.objectName),
    ...renditions.map((rendition) => prefix + renditionLeaf(file, rendition)),
  ];
  return services.links.signedTogether(prefix, keys, expiresAt);
}

/** What `show` allows of a file, with its links. Undefined where the caller may be told nothing of it. */
export async function presentIfShown(
  services: Needs<'links'>,
  caller: Caller,
  file: LiveFile,
  occasion?: Occasion,
): Promise<StowageFile | undefined> {
  const shown = show(caller, file, occasion);
  if (!shown?.mayLink || !isStored(file)) return shown?.file;
  const variants = variantsOf(services.settings, file);
  const widths = widthsOf(services.settings, file);
  const renditions = [...variants.values(), ...widths.values()];
  const [url, ...urls] = await linksOf(services, file, renditions, usualExpiry(services, caller));
  const named = Object.fromEntries([...variants.keys()].map((name, at) => [name, urls[at] ?? '']));
  const srcset = [...widths.keys()]
    .map((width, at) => `${urls[variants.size + at]} ${width}w`)
    .join(', ');
  return {
    ...shown.file,
    ...showFacts(file, { variants: named, srcset: srcset || undefined }),
    url,
  };
}

/** The same, for an answer that has to hold the file. One that may not be shown is not found. */
export async function present(
  services: Needs<'links'>,
  caller: Caller,
  file: LiveFile,
  occasion?: Occasion,
): Promise<StowageFile> {
  const shown = await presentIfShown(services, caller, file, occasion);
  if (shown) return shown;
  throw fileNotFound(file.id);
}
