import { limits } from '../../contract/limits.js';
import { TEXT_OBJECT } from '../../rules/file/facts.js';
import { nothingFound, type Examined } from './kind.js';

/** With one kind of line break, and no control characters but that, the tab and the form feed that parts pages. */
export const cleanText = (text: string): string =>
  text.replace(/\r\n?/g, '\n').replace(/[^\t\n\f -~\xa0-\ufffd]/g, '');

/** UTF-8 that may end inside a character. */
export const decodeStart = (bytes: Buffer): string =>
  new TextDecoder().decode(bytes, { stream: true });

/** For a title or a camera's name. */
export function oneLine(text = ''): string | undefined {
  const line = cleanText(text.slice(0, 4 * limits.titleLength))
    .replace(/\s+/g, ' ')
    .trim();
  return (
    Array.from(line.normalize('NFC')).slice(0, limits.titleLength).join('').toWellFormed() ||
    undefined
  );
}

/** Gathers a document's text up to the limit. A break is written only once text follows it, so empty paragraphs leave nothing. */
export interface TextWriter {
  add(text: string): void;
  endParagraph(): void;
  endCells(count: number): void;
  endRow(): void;
  endPage(): void;
  /** Says that the rest of the document is not read. */
  giveUp(): void;
  /** Says that some of it is left out. */
  skip(): void;
  isFull(): boolean;
  finish(): Examined;
}

/** A sheet may put its next value 16,000 columns on. */
const MOST_TABS = 100;

export function createTextWriter(): TextWriter {
  const pieces: string[] = [];
  let [size, pages, tabs] = [0, 0, 0];
  let [isAfterParagraph, isAfterRow, gaveUp, hasGaps] = [false, false, false, false];
  const isFull = (): boolean => gaveUp || size > limits.textBytes;

  return {
    add(text) {
      if (!text || isFull()) return;
      const line = (isAfterParagraph || isAfterRow) && size > 0 && pages === 0 ? '\n' : '';
      const piece =
        '\f'.repeat(pages) +
        line +
        '\t'.repeat(Math.min(tabs, MOST_TABS)) +
        cleanText(text.slice(0, limits.textBytes + 1).replaceAll('\f', '\n'));
      pieces.push(piece);
      size += Buffer.byteLength(piece);
      [pages, tabs, isAfterParagraph, isAfterRow] = [0, 0, false, false];
    },
    endParagraph: () => void (isAfterParagraph = true),
    endCells: (count) => void ([isAfterParagraph, tabs] = [false, tabs + count]),
    endRow: () => void ([isAfterRow, tabs] = [true, 0]),
    endPage: () => void ([pages, tabs] = [pages + 1, 0]),
    giveUp: () => void (gaveUp = true),
    skip: () => void (hasGaps = true),
    isFull,
    finish() {
      const text = decodeStart(Buffer.from(pieces.join('')).subarray(0, limits.textBytes));
      if (!/\S/.test(text)) return nothingFound();
      return {
        facts: { extracted: { truncated: isFull() || hasGaps || undefined } },
        derived: new Map([[TEXT_OBJECT, Buffer.from(text)]]),
      };
    },
  };
}

/** Long before the process would be killed and all be lost, a document keeps the text that has been read. */
const SECONDS_FOR_TEXT = 8;

export function startClock(): { isUp(): boolean } {
  const end = performance.now() + SECONDS_FOR_TEXT * 1000;
  return { isUp: () => performance.now() > end };
}
