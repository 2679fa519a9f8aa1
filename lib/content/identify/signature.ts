import { fileTypeFromTokenizer, supportedExtensions, supportedMimeTypes } from 'file-type';
import { fromBlob } from 'strtok3/core';
import { isRawExtension } from '../../rules/media-types/siblings.js';
import {
  canonicalType,
  claimedType,
  extensionOf,
  typeOfName,
  type Hints,
} from '../../rules/media-types/types.js';
import type { Source } from '../kind/source.js';
import { archiveType, ZIP } from './archive.js';
import { COMPOUND, compoundType } from './compound.js';
import { typeByTracks } from './tracks.js';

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

export const isDetectableExtension = (extension: string): boolean =>
  supportedExtensions.has(extension);

/** Signatures that `file-type` lacks, or that it reads on past and then says nothing of. */
const MORE_SIGNATURES: [RegExp, string][] = [
  [/^PK\x03\x04/, ZIP],
  [/^\x89PNG\r\n\x1a\n/, 'image/png'],
  [/^(II\*\0|MM\0\*)/, 'image/tiff'],

  [/^II\x1a\0\0\0HEAPCCDR/, 'image/x-raw-crw'],
  [/^\0MRM/, 'image/x-raw-mrw'],
  [/^FOVb/, 'image/x-raw-x3f'],
  [/^(IIR[OS]\x08\0|MMOR\0\0)/, 'image/x-olympus-orf'],
  [/^IIU\0[^]\0\0\0/, 'image/x-panasonic-rw2'],

  [/^(RF64|BW64|RIFX)[^]{4}WAVE/, 'audio/wav'],
  [/^riff\.\x91\xcf\x11/, 'audio/x-w64'],
  [/^RIFF[^]{4}RMID/, 'audio/midi'],
  [/^caff\0\x01/, 'audio/x-caf'],
  [/^\.snd\0\0/, 'audio/basic'],
  [/^\.ra\xfd/, 'audio/x-pn-realaudio'],
  [/^FRM8[^]{8}DSD /, 'audio/x-dff'],
  [/^\x7f\xfe\x80\x01/, 'audio/vnd.dts'],
  [/^TTA1[\x01\x02]\0/, 'audio/x-tta'],
  [/^tBaK/, 'audio/x-tak'],
  [/^ADIF/, 'audio/aac'],
  [/^\x02?#!SILK_V3/, 'audio/silk'],
];

/** An MP4's list of brands can make it a picture, whichever brand it names first. */
function typeByBrands(start: string): string | undefined {
  const brands = /^\0\0\0[^]ftyp/.test(start) ? start.slice(8, start.charCodeAt(3)) : '';
  if (/^([^]{4})*avi[fs]/.test(brands)) return 'image/avif';
  return /^([^]{4})*mif1/.test(brands) ? 'image/heic' : undefined;
}

/** `file-type` takes some tags for a camera's mark, which a scanner or an editor writes too. */
function tiffType(type: string, name: string): string {
  const extension = extensionOf(name);
  if (type === 'image/tiff') return isRawExtension(extension) ? `image/x-raw-${extension}` : type;
  const isGuessed = type === 'image/x-sony-arw' || type === 'image/x-nikon-nef';
  return isGuessed && typeOfName(name) === 'image/tiff' ? 'image/tiff' : type;
}

function asBlob(source: Source): Blob {
  const slice = (start: number, end: number): Pick<Blob, 'arrayBuffer'> => ({
    arrayBuffer: async () => new Uint8Array(await source.read(start, end - start)).buffer,
  });
  // The tokenizer uses no more of a Blob than this.
  return { size: source.size, type: '', slice } as Blob;
}

export interface Signature {
  type: string;
  /** Its usual extension, where `file-type` knows one. */
  extension?: string;
}

/** What the bytes' signature and structure show, if anything. */
export async function signatureOf(source: Source, hints: Hints): Promise<Signature | undefined> {
  const found = await fileTypeFromTokenizer(fromBlob(asBlob(source))).catch(() => undefined);
  const start = (await source.read(0, 256)).toString('latin1');
  let type =
    typeByBrands(start) ??
    (found ? canonicalType(found.mime) : MORE_SIGNATURES.find(([bytes]) => bytes.test(start))?.[1]);
  if (!type) return undefined;
  if (type === ZIP) type = await archiveType(source);
  if (type === COMPOUND) type = await compoundType(source, claimedType(hints));
  type = await typeByTracks(source, tiffType(type, hints.name), hints);
  return { type, extension: found?.ext.split('.').at(-1)?.toLowerCase() };
}
