import { isAscii, isUtf8 } from 'node:buffer';
import { familyOf } from '../../rules/media-types/family.js';
import { claimedType, UNKNOWN, type Content, type Hints } from '../../rules/media-types/types.js';
import type { Source } from '../kind/source.js';
import { isMostlyUtf8, unicodeCharset } from './charset.js';
import { fitsExtension, type Found } from './extension.js';
import { lateAudioType } from './mpeg-audio.js';
import { TEXT_SAMPLE_BYTES, type Scanned } from './scan.js';
import { signatureOf } from './signature.js';
import { isNamedPlainText, isTextual, textType } from './text.js';

export interface Identity extends Content {
  charset?: string;
}

export type Sample = Pick<Scanned, 'head' | 'beyondAscii'>;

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

/** Control characters, other than white space, escape and the end-of-file mark of DOS. */
const strayCount = (text: string): number =>
  text.match(/[^\t-\r\u001a\u001b -\ue000\uf900-\ufffc]/g)?.length ?? 0;

interface Reading {
  text: string;
  /** Undefined for a legacy code page. */
  charset?: string;
  strays: number;
}

function readAsText({ head, beyondAscii }: Sample, declared: string | undefined): Reading {
  // Blank space, however long, is not to hide what comes after it.
  const blank = Math.max(
    0,
    head.findIndex((byte) => byte > 0x20 || byte < 0x09),
  );
  const bytes = head.subarray(0, blank + TEXT_SAMPLE_BYTES);
  // Nearly any bytes can be read as UTF-16, so a declaration must not hide plain ASCII, a page or a script.
  const isDeclared =
    declared?.startsWith('utf-16') &&
    !isMostlyUtf8(beyondAscii) &&
    !/^\s*(<[a-z!?]|#!)/i.test(bytes.toString('latin1'));
  const marked = unicodeCharset(bytes) ?? (isDeclared ? declared : undefined);
  if (marked?.startsWith('utf-16')) {
    const text = new TextDecoder(marked).decode(bytes, { stream: true });
    if (strayCount(text) === 0) return { text, charset: marked, strays: 0 };
  }
  // What decides the type is all ASCII, so any one-byte reading will do.
  const text = bytes.toString('latin1', marked === 'utf-8' ? 3 : 0);
  return {
    text,
    charset: marked === 'utf-8' || isMostlyUtf8(beyondAscii) ? 'utf-8' : undefined,
    strays: strayCount(text),
  };
}

/** Bytes that can only be Unicode outweigh a declaration, which is often some library's default. */
async function charsetOfText(
  { beyondAscii }: Sample,
  unicode: string | undefined,
  declared: string | undefined,
): Promise<string> {
  const legacy = declared?.startsWith('utf-') ? undefined : declared;
  if (unicode && (unicode !== 'utf-8' || !legacy)) return unicode;
  if (legacy && isAscii(beyondAscii)) return legacy;
  // The sample's last word may be cut off.
  if (unicode && isUtf8(beyondAscii.subarray(0, beyondAscii.lastIndexOf(' ') + 1))) return unicode;
  const { fits, guessCodePage } = await import('./codepage.js');
  return legacy && fits(beyondAscii, legacy) ? legacy : (unicode ?? guessCodePage(beyondAscii));
}

/** The type of what is not text, and has no signature at its start. */
async function unsignedType(text: string, source: Source, claimed: string): Promise<string> {
  const markup = textType(text, { name: '', type: UNKNOWN });
  if (markup !== 'text/plain') return markup;
  return (await lateAudioType(source, familyOf(claimed) === 'audio/')) ?? UNKNOWN;
}

function isPdf(text: string, claimed: string): boolean {
  const start = text.slice(0, 1024).search(/%PDF-\d\.\d/);
  const structured = /\d\s+obj\b/.test(text);
  if (start === 0) return structured || !isTextual(claimed);
  // Readers allow some bytes in front, and web servers often add a few. Markup there is a disguise.
  return start > 0 && structured && claimed === PDF && !text.slice(0, start).includes('<');
}

async function typeAndCharset(sample: Sample, source: Source, hints: Hints): Promise<Found> {
  const claimed = claimedType(hints);
  if (source.size === 0)
    return isTextual(claimed) ? { type: textType('', hints), charset: 'utf-8' } : { type: UNKNOWN };

  const { text, charset, strays } = readAsText(sample, hints.charset);
  const signature = await signatureOf(source, hints);
  const signed = signature?.type;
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

  const asText = async (type: string): Promise<Found> =>
    isTextual(type)
      ? { type, charset: await charsetOfText(sample, charset, hints.charset) }
      : { type };

  if (isText && isNamedPlainText(hints.name)) return asText(claimed);
  if ((isText || !signed || signed === PDF) && isPdf(text, claimed)) return { type: PDF };
  if (!isText) return signature ?? { type: await unsignedType(text, source, claimed) };
  const signedText =
    signed &&
    SIGNED_TEXT.includes(signed) &&
    (isTextual(signed) || signed.endsWith('rtf') || !isTextual(claimed));
  return asText(signedText ? signed : textType(text, hints));
}

/** The content decides the type. The name and the declared type refine it only where the content cannot. */
export async function identify(sample: Sample, source: Source, hints: Hints): Promise<Identity> {
  const found = await typeAndCharset(sample, source, hints);
  if (source.fault)
    throw new Error('Storage failed while a file was being identified.', { cause: source.fault });
  const { type, charset } = found;
  return { name: hints.name, type, charset, fitsExtension: fitsExtension(hints.name, found) };
}
