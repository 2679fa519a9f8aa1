import {
  claimedType,
  extensionOf,
  typeOfName,
  UNKNOWN,
  type Content,
  type Hints,
} from '../../rules/media-types/types.js';
import type { Source } from '../kind/source.js';
import { unicodeCharset } from './charset.js';
import { guessCodePage } from './codepage.js';
import { COMPOUND } from './compound.js';
import { TEXT_SAMPLE_BYTES, type Scanned } from './scan.js';
import { isDetectable, signatureType } from './signature.js';
import { isTextual, textType } from './text.js';

export interface Identity extends Content {
  charset?: string;
}

export type Sample = Pick<Scanned, 'head' | 'notUtf8'>;

const PDF = 'application/pdf';

/** Formats that have a signature and may be text throughout. */
const SIGNED_TEXT = [
  'application/rtf',
  'application/postscript',
  'text/calendar',
  'text/vcard',
  'text/vtt',
  'model/stl',
];

/** Types that many formats are built on. */
const GENERIC = [
  UNKNOWN,
  COMPOUND,
  'text/plain',
  'application/zip',
  'application/gzip',
  'application/xml',
];

/** Control characters, other than white space, escape and the end-of-file mark of DOS. */
const strayCount = (text: string): number =>
  text.match(/[^\t-\r\u001a\u001b -\ue000\uf900-\ufffc]/g)?.length ?? 0;

interface Reading {
  text: string;
  /** Undefined for a legacy code page. */
  charset?: string;
  strays: number;
}

function readAsText({ head, notUtf8 }: Sample): Reading {
  // Blank space, however long, is not to hide what comes after it.
  const blank = Math.max(
    0,
    head.findIndex((byte) => byte > 0x20 || byte < 0x09),
  );
  const bytes = head.subarray(0, blank + TEXT_SAMPLE_BYTES);
  const marked = unicodeCharset(bytes);
  if (marked?.startsWith('utf-16')) {
    const text = new TextDecoder(marked).decode(bytes, { stream: true });
    if (strayCount(text) === 0) return { text, charset: marked, strays: 0 };
  }
  // What decides the type is all ASCII, so any one-byte reading will do.
  const text = bytes.toString('latin1', marked === 'utf-8' ? 3 : 0);
  return {
    text,
    charset: marked === 'utf-8' || !notUtf8 ? 'utf-8' : undefined,
    strays: strayCount(text),
  };
}

function isPdf(text: string, claimed: string): boolean {
  const start = text.slice(0, 1024).search(/%PDF-\d\.\d/);
  const structured = /\d\s+obj\b/.test(text);
  if (start === 0) return structured || !isTextual(claimed);
  // Readers allow some bytes in front, and web servers often add a few. Markup there is a disguise.
  return start > 0 && structured && claimed === PDF && !text.slice(0, start).includes('<');
}

async function typeAndCharset(
  sample: Sample,
  source: Source,
  hints: Hints,
): Promise<Omit<Identity, 'name' | 'opaque'>> {
  const claimed = claimedType(hints);
  if (source.size === 0)
    return isTextual(claimed) ? { type: textType('', hints), charset: 'utf-8' } : { type: UNKNOWN };

  const { text, charset, strays } = readAsText(sample);
  const signed = await signatureType(source, hints);
  // A few bytes above ASCII prove nothing, so short legacy text needs a name that says it is text.
  const plausible =
    charset !== undefined ||
    isTextual(claimed) ||
    (!signed && /[ \n]/.test(text) && text.length >= 32);
  const binarySignature = signed && !isTextual(signed) && !SIGNED_TEXT.includes(signed);
  const tolerated = binarySignature
    ? 0
    : isTextual(claimed)
      ? 1 + text.length / 100
      : text.length / 1000;
  const isText = plausible && strays <= tolerated;

  if ((isText || !signed || signed === PDF) && isPdf(text, claimed)) return { type: PDF };
  if (!isText) {
    const markup = signed ? undefined : textType(text, { name: '', type: UNKNOWN });
    return { type: signed ?? (markup && markup !== 'text/plain' ? markup : UNKNOWN) };
  }
  const signedText =
    signed &&
    SIGNED_TEXT.includes(signed) &&
    (isTextual(signed) || signed.endsWith('rtf') || !isTextual(claimed));
  const type = signedText ? signed : textType(text, hints);
  return isTextual(type)
    ? { type, charset: charset ?? guessCodePage(sample.notUtf8 ?? sample.head) }
    : { type };
}

/** The content decides the type. The name and the declared type refine it only where the content cannot. */
export async function identify(sample: Sample, source: Source, hints: Hints): Promise<Identity> {
  const found = await typeAndCharset(sample, source, hints);
  const named = typeOfName(hints.name);
  // `.ts` is registered for video, and is TypeScript as often.
  const checkable = isDetectable(named) && extensionOf(hints.name) !== 'ts';
  const opaque =
    GENERIC.includes(found.type) &&
    !checkable &&
    (found.charset !== undefined || !isTextual(named));
  return { ...found, name: hints.name, opaque };
}
