import { limits, MINUTE, SECOND } from '../../contract/limits.js';
import { Problem, quote } from '../../contract/problem.js';
import { isActive } from '../media-types/family.js';
import { pictureOf } from './facts.js';
import { createdAt } from './ids.js';
import { revisionOf, type Revision, type StoredFile } from './record.js';

const MOST_FORMER = 30;
/** Longer than the links in a listing last. */
const SHARED_SIGNATURE_LIFE = 25 * MINUTE;

function currentRevision(file: StoredFile): Revision {
  const { name, size, type, charset, sha256, objectName } = file;
  return {
    revision: revisionOf(file),
    name,
    size,
    type,
    charset,
    sha256,
    objectName,
    at: file.revisedAt ?? createdAt(file.id),
  };
}

/** The file's contents that are stored, the current one first. */
export const revisionsOf = (file: StoredFile): Revision[] => [
  currentRevision(file),
  ...(file.earlier ?? []),
];

export function revisionNumbered(file: StoredFile, number: number | string): Revision {
  const found = revisionsOf(file).find(({ revision }) => String(revision) === String(number));
  if (found) return found;
  throw new Problem('not_found', `${quote(file.name)} keeps no revision ${quote(String(number))}.`);
}

/** What the file counts towards its space's quota. */
export const keptBytesOf = (file: StoredFile): number =>
  revisionsOf(file).reduce((sum, { size }) => sum + size, 0);

/**
 * One signature covers a picture and its renditions, and lets its holder choose `inline` for any key of that
 * file. While one may be out, the file must not become something that a browser would run.
 */
function checkSafeToReplace(target: StoredFile, { name, type }: StoredFile, now: number): void {
  const mayBeSigned =
    pictureOf(target) !== undefined || now - (target.revisedAt ?? 0) < SHARED_SIGNATURE_LIFE;
  if (!isActive(type) || isActive(target.type) || !mayBeSigned) return;
  throw new Problem(
    'type_not_accepted',
    `${name} is ${type}, which a browser may run, so it cannot replace ${target.type}. Upload it as a new file.`,
  );
}

/** The target with the content and the labels of a checked upload. It keeps `keep` earlier contents. */
export function replaced(
  target: StoredFile,
  upload: StoredFile,
  keep: number,
  now: number,
): StoredFile {
  checkSafeToReplace(target, upload, now);
  const former = [
    { objectName: target.objectName, until: now + limits.linkSeconds * SECOND },
    ...(target.former ?? []),
  ];
  return {
    ...upload,
    id: target.id,
    owner: target.owner,
    backdated: target.backdated,
    // Links to the earlier renditions are still to be recognised.
    salt: target.salt,
    revision: revisionOf(target) + 1,
    revisedAt: now,
    earlier: keep > 0 ? revisionsOf(target).slice(0, keep) : undefined,
    former: former.filter(({ until }) => until > now).slice(0, MOST_FORMER),
  };
}
