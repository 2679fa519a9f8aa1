import { join } from 'node:path';
import { runsOf, type Run } from './direction.js';

export const REGULAR = 'DejaVuSans.ttf';
const BOLD = 'DejaVuSans-Bold.ttf';
const URDU = 'NotoSansArabic_400Regular.ttf';
/** DejaVu has Latin, Greek, Cyrillic, Arabic and Hebrew. Each of these is opened only for a character that those before it lack. */
const FALLBACKS = [
  URDU,
  'NotoSansThai_400Regular.ttf',
  'NotoSansDevanagari_400Regular.ttf',
  'NotoSansHans-Regular.otf',
  'NotoSansKR-Regular.otf',
];
const PLAIN = /^[ -~]*$/;

export type Line = Run[];

export interface Typesetter {
  wrap(text: string, width: number): Line[];
  widthOf(line: Line): number;
  draw(line: Line, x: number, baseline: number): void;
}

/** `folder` holds the fonts. */
export function createTypesetter(
  doc: PDFKit.PDFDocument,
  folder: string,
  isBold = false,
): Typesetter {
  const main = isBold ? BOLD : REGULAR;
  const use = (font: string): PDFKit.PDFDocument => doc.font(join(folder, font));
  // pdfkit has no public way to ask whether a font has a character.
  const has = (font: string, character: string): boolean =>
    (
      use(font) as unknown as { _font: { font: { hasGlyphForCodePoint(point: number): boolean } } }
    )._font.font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0);

  const known = new Map<string, { font?: string; width: number }>();
  function lookUp(character: string): { font?: string; width: number } {
    let found = known.get(character);
    if (!found) {
      const font = [main, ...FALLBACKS].find((one) => has(one, character));
      found = { font, width: font ? use(font).widthOfString(character) : 0 };
      known.set(character, found);
    }
    return found;
  }

  /** A mark or a joiner has to be shaped together with the letter before it. */
  const fontOf = (character: string, before?: string): string =>
    before && /[\p{M}\p{Cf}]/u.test(character) && has(before, character)
      ? before
      : (lookUp(character).font ?? main);

  /** Letters join only within one font, so one that DejaVu lacks takes the others along. Text in that font cannot be copied. */
  function fontsFor(line: string): typeof fontOf {
    if (!Array.from(line).some((one) => lookUp(one).font === URDU)) return fontOf;
    return (character, before) =>
      /\p{Script=Arabic}/u.test(character) ? URDU : fontOf(character, before);
  }

  const printable = (text: string): string =>
    text
      .replace(/\r\n?/g, '\n')
      .replace(/\t/g, ' ')
      .replace(/[\p{Variation_Selector}\p{Bidi_Control}]/gu, '')
      .replace(/[^ -~\n]/gu, (one) => (!/\p{Cc}/u.test(one) && lookUp(one).font ? one : '\ufffd'));

  function breakLines(paragraph: string, width: number): string[] {
    const lines: string[] = [];
    let [line, used] = ['', 0];
    for (const word of paragraph.split(/(?<=[ /._-])/)) {
      const characters = Array.from(word);
      const whole = characters.reduce((sum, one) => sum + lookUp(one).width, 0);
      for (const [at, one] of characters.entries()) {
        // A word moves to the next line if it fits there, and is broken only if it does not.
        const needed = at === 0 && whole <= width ? whole : lookUp(one).width;
        if (line && used + needed > width) {
          lines.push(line);
          [line, used] = ['', 0];
        }
        [line, used] = [line + one, used + lookUp(one).width];
      }
    }
    return [...lines, line];
  }

  // Given features, pdfkit shapes a run as a whole. Otherwise it goes word by word, from the left.
  const optionsFor = (text: string): PDFKit.Mixins.TextOptions =>
    PLAIN.test(text) ? {} : { features: [] };
  const widthOfRun = ({ text, font }: Run): number =>
    use(font).widthOfString(text, optionsFor(text));

  return {
    wrap: (text, width) =>
      printable(text)
        .split('\n')
        .flatMap((paragraph) =>
          breakLines(paragraph, width).map((line) =>
            PLAIN.test(line)
              ? [{ text: line, font: main }]
              : runsOf(line, paragraph, fontsFor(line)),
          ),
        ),
    widthOf: (line) => line.reduce((sum, run) => sum + widthOfRun(run), 0),
    draw(line, x, baseline) {
      for (const run of line) {
        const options = {
          ...optionsFor(run.text),
          lineBreak: false,
          baseline: 'alphabetic' as const,
        };
        if (run.text) use(run.font).text(run.text, x, baseline, options);
        if (run !== line.at(-1)) x += widthOfRun(run);
      }
    },
  };
}
