import { fileTypeFromTokenizer, supportedMimeTypes } from 'file-type';
import { fromBlob } from 'strtok3/core';
import {
  canonicalType,
  claimedType,
  extensionOf,
  type Hints,
} from '../../rules/media-types/types.js';
import type { Source } from '../kind/source.js';
import { archiveType, ZIP } from './archive.js';
import { COMPOUND, compoundType } from './compound.js';

const DETECTABLE = new Set([
  ...[...supportedMimeTypes].map(canonicalType),
  ...[
    'application/msword',
    'application/vnd.ms-excel',
    'application/vnd.ms-powerpoint',
    'image/svg+xml',
  ],
]);

export const isDetectable = (type: string): boolean => DETECTABLE.has(type);

/** Containers whose signature does not say whether they hold a picture or sound alone. */
const SAME_CONTAINER: Record<string, string[]> = {
  'video/mp4': ['audio/mp4'],
  'video/webm': ['audio/webm'],
  'video/x-matroska': ['audio/x-matroska'],
  'video/3gpp': ['audio/3gpp'],
  'application/ogg': ['audio/ogg', 'video/ogg'],
  'video/x-ms-asf': ['video/x-ms-wmv'],
  'audio/x-ms-asf': ['audio/x-ms-wma'],
};

/** Camera RAW files that look like any TIFF. */
const RAW_EXTENSIONS = [
  '3fr',
  'arw',
  'dcr',
  'dng',
  'erf',
  'iiq',
  'mef',
  'mos',
  'nef',
  'nrw',
  'pef',
  'sr2',
  'srw',
];

/** `file-type` reads on past these, and says nothing if what follows is cut off or very long. */
const BARE_SIGNATURES = [
  ['PK\x03\x04', ZIP],
  ['\x89PNG\r\n\x1a\n', 'image/png'],
  ['II*\0', 'image/tiff'],
  ['MM\0*', 'image/tiff'],
] as const;

function asBlob(source: Source): Blob {
  const slice = (start: number, end: number): Pick<Blob, 'arrayBuffer'> => ({
    arrayBuffer: async () => new Uint8Array(await source.read(start, end - start)).buffer,
  });
  // The tokenizer uses no more of a Blob than this.
  return { size: source.size, type: '', slice } as Blob;
}

/** The type that the bytes' signature and structure show, if any. */
export async function signatureType(source: Source, hints: Hints): Promise<string | undefined> {
  const found = await fileTypeFromTokenizer(fromBlob(asBlob(source))).catch(() => undefined);
  const start = (await source.read(0, 8)).toString('latin1');
  let type = found
    ? canonicalType(found.mime)
    : BARE_SIGNATURES.find(([signature]) => start.startsWith(signature))?.[1];
  if (type === ZIP) type = await archiveType(source);
  if (type === COMPOUND) type = await compoundType(source, claimedType(hints));
  if (source.fault)
    throw new Error('Storage failed while a file was being identified.', { cause: source.fault });

  const extension = extensionOf(hints.name);
  if (type === 'image/tiff' && RAW_EXTENSIONS.includes(extension))
    return `image/x-raw-${extension}`;
  return (
    SAME_CONTAINER[type ?? '']?.find(
      (other) => other === claimedType(hints) || other === hints.type,
    ) ?? type
  );
}
