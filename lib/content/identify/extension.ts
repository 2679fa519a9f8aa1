import { isActive, isExecutable } from '../../rules/media-types/family.js';
import { typesOfName } from '../../rules/media-types/siblings.js';
import { extensionOf, typeOfName, UNKNOWN } from '../../rules/media-types/types.js';
import { COMPOUND } from './compound.js';
import { isDetectable, isDetectableExtension } from './signature.js';
import { isTextual } from './text.js';

/** Types that many formats are built on. */
const GENERIC = [
  ...[UNKNOWN, COMPOUND, 'text/plain', 'application/xml', 'application/zip', 'application/gzip'],
  ...['application/x-sqlite3', 'application/x-tar', 'application/vnd.rar', 'application/zstd'],
  ...['application/x-7z-compressed', 'application/x-bzip2', 'application/x-xz'],
  'application/java-archive',
];

export interface Found {
  type: string;
  charset?: string;
  /** The usual extension of the signature that was found. */
  extension?: string;
}

/** Whether a real file with this name's extension can have the content that was found. */
export function fitsExtension(name: string, found: Found): boolean {
  const [extension, named] = [extensionOf(name), typeOfName(name)];
  if (typesOfName(name).includes(found.type)) return true;
  // `.ts` is registered for video, and is TypeScript as often.
  if (isDetectable(named) && extension !== 'ts') return false;
  if (found.extension === extension) return true;
  // The format has no signature that we know, so its content cannot deny the name.
  if (GENERIC.includes(found.type)) return found.charset !== undefined || !isTextual(named);
  // Makers give their own extensions to usual formats, as `.mpo` to a JPEG and `.lrv` to an MP4.
  const isUnheardOf = named === UNKNOWN && !isDetectableExtension(extension);
  return isUnheardOf && !isActive(found.type) && !isExecutable(found.type);
}
