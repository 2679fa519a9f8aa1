import otherTypes from 'mime/types/other.js';
import standardTypes from 'mime/types/standard.js';

export const UNKNOWN = 'application/octet-stream';

/** Other spellings, from browsers, operating systems and detectors, by the one that Stowage uses. */
const SPELLINGS: Record<string, string[]> = {
  [UNKNOWN]: [
    'binary/octet-stream',
    'application/binary',
    'application/unknown',
    'application/download',
    'application/force-download',
    'application/x-download',
    'application/x-www-form-urlencoded',
  ],
  'image/jpeg': ['image/jpg', 'image/pjpeg', 'image/jfif'],
  'image/png': ['image/x-png', 'image/apng'],
  'image/bmp': ['image/x-bmp', 'image/x-ms-bmp'],
  'image/tiff': ['image/tif', 'image/x-tiff'],
  'image/heic': ['image/heif', 'image/heic-sequence', 'image/heif-sequence'],
  'image/svg+xml': ['image/svg'],
  'image/x-icon': ['image/vnd.microsoft.icon', 'image/ico'],
  'audio/mpeg': ['audio/mp3', 'audio/x-mp3', 'audio/mpeg3', 'audio/x-mpeg'],
  'audio/wav': ['audio/x-wav', 'audio/wave', 'audio/vnd.wave'],
  'audio/flac': ['audio/x-flac'],
  'audio/aac': ['audio/x-aac', 'audio/vnd.dlna.adts'],
  'audio/aiff': ['audio/x-aiff'],
  'audio/mp4': ['audio/x-m4a', 'audio/m4a'],
  'audio/ogg': ['audio/opus'],
  'audio/x-matroska': ['audio/matroska'],
  'audio/midi': ['audio/mid', 'audio/x-midi'],
  'video/mp4': ['video/x-m4v', 'application/mp4'],
  'video/mpeg': ['video/mp1s', 'video/mp2p'],
  'video/x-msvideo': ['video/vnd.avi', 'video/avi', 'video/msvideo'],
  'video/x-matroska': ['video/matroska'],
  'text/csv': ['application/csv', 'text/x-csv', 'text/comma-separated-values'],
  'text/markdown': ['text/x-markdown'],
  'text/javascript': ['application/javascript', 'application/x-javascript'],
  'text/yaml': ['application/yaml', 'application/x-yaml', 'text/x-yaml'],
  'text/vcard': ['text/x-vcard'],
  'application/json': ['text/json'],
  'application/xml': ['text/xml'],
  'application/rtf': ['text/rtf'],
  'application/pdf': ['application/x-pdf'],
  'application/zip': ['application/x-zip-compressed', 'application/x-zip'],
  'application/gzip': ['application/x-gzip'],
  'application/vnd.rar': ['application/x-rar-compressed', 'application/x-rar'],
  'application/postscript': ['application/eps'],
  'application/x-msdownload': ['application/x-msdos-program'],
  'application/x-sh': ['text/x-shellscript', 'text/x-sh'],
};

const ALIASES = new Map(
  Object.entries(SPELLINGS).flatMap(([type, others]) =>
    others.map((other) => [other, type] as const),
  ),
);

/** Extensions that the registry lacks, or gives to a format that is rarely what people mean. */
const EXTENSIONS = new Map([
  ['exe', 'application/x-msdownload'],
  ['dll', 'application/x-msdownload'],
  ['msi', 'application/x-msi'],
  ['jfif', 'image/jpeg'],
  ['pjpeg', 'image/jpeg'],
  ['ndjson', 'application/x-ndjson'],
  ['jsonl', 'application/x-ndjson'],
  ['hif', 'image/heic'],
  ['xcf', 'image/x-xcf'],
  ['cr2', 'image/x-canon-cr2'],
  ['cr3', 'image/x-canon-cr3'],
  ['arw', 'image/x-sony-arw'],
  ['nef', 'image/x-nikon-nef'],
  ['orf', 'image/x-olympus-orf'],
  ['raf', 'image/x-fujifilm-raf'],
  ['rw2', 'image/x-panasonic-rw2'],
]);

/** As Python and Java spell them. */
const CHARSET_SPELLINGS = new Map([
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['cp874', 'windows-874'],
  ['latin-1', 'windows-1252'],
]);

/** Lower case, without parameters, in its usual spelling. Anything malformed says nothing. */
export function canonicalType(type: string | null | undefined): string {
  const bare = (type ?? '').split(';')[0]?.trim().toLowerCase() ?? '';
  return /^[\w.+-]+\/[\w.+-]+$/.test(bare) ? (ALIASES.get(bare) ?? bare) : UNKNOWN;
}

/** The `charset` parameter of a declared type, by its name in browsers, if they know it. */
export function charsetOf(type: string | null | undefined): string | undefined {
  const label = /;\s*charset="?([\w.:-]+)/i.exec(type ?? '')?.[1];
  try {
    return label && new TextDecoder(CHARSET_SPELLINGS.get(label.toLowerCase()) ?? label).encoding;
  } catch {
    return undefined;
  }
}

export const extensionOf = (name: string): string =>
  /\.([^.]+)$/.exec(name.trim())?.[1]?.toLowerCase() ?? '';

/** Searched, not indexed: indexing its 1,200 extensions would add to every cold start. */
function registeredType(extension: string): string | undefined {
  for (const types of [standardTypes, otherTypes] as Record<string, string[]>[]) {
    // A star marks an extension that belongs to another type first.
    for (const type in types)
      if (!extension.startsWith('*') && types[type]?.includes(extension)) return type;
  }
  return undefined;
}

export function typeOfName(name: string): string {
  const extension = extensionOf(name);
  return canonicalType(EXTENSIONS.get(extension) ?? registeredType(extension));
}

/** What a file says it is, before anything has been read. The name counts for more than the type. */
export interface Hints {
  name: string;
  type: string;
  charset?: string;
  /** A guess will do, so a container's tracks are not read. */
  isGuess?: boolean;
}

export function claimedType(hints: Hints): string {
  const named = typeOfName(hints.name);
  return named === UNKNOWN ? hints.type : named;
}

/** What the bytes turned out to be. */
export interface Content {
  name: string;
  type: string;
  /** A real file with that name's extension can have this content. */
  fitsExtension: boolean;
}
