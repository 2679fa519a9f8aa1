import { limits } from '../../contract/limits.js';
import { numberText, stylesOf, type Style } from './cells.js';
import { linksOf, pathOf, prefixed, type Attributes, type Parts } from './parts.js';

/** Strings are mostly listed in the order of their first use, so few past this would be within the text's limit. */
const MOST_SHARED_CHARACTERS = 4 * limits.textBytes;
/** How a name is pronounced, in Japanese workbooks. */
const READINGS = ['rPh'];

interface Workbook {
  strings: string[];
  styles: Style[];
  isFrom1904: boolean;
}

const unescaped = (text: string): string =>
  text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));

async function sharedStrings(parts: Parts, path: string | undefined): Promise<string[]> {
  const strings: string[] = [];
  let [current, characters] = ['', 0];
  await parts.parse(path, {
    skips: READINGS,
    text: (text, parent) => void (parent === 't' && (current += text)),
    close(name) {
      if (name !== 'si') return;
      if (characters < MOST_SHARED_CHARACTERS) strings.push(current);
      [current, characters] = ['', characters + current.length + 1];
    },
  });
  return strings;
}

function shown(
  book: Workbook,
  { t: type = 'n', s: style }: Attributes,
  value: string,
): string | undefined {
  if (value === '') return '';
  if (type === 's') return book.strings[Number(value)];
  if (type === 'b') return value === '0' ? 'FALSE' : 'TRUE';
  if (type !== 'n') return value;
  return numberText(value, book.styles[Number(style)], book.isFrom1904);
}

/** 1 for `A7`, and 0 where a cell does not say. */
const columnOf = (reference = ''): number =>
  [...(/^[A-Z]{1,3}/.exec(reference)?.[0] ?? '')].reduce(
    (column, letter) => column * 26 + letter.charCodeAt(0) - 64,
    0,
  );

function readSheet(parts: Parts, path: string | undefined, book: Workbook): Promise<void> {
  const { writer } = parts;
  let [cell, value, column]: [Attributes, string, number] = [{}, '', 0];
  return parts.parse(path, {
    skips: READINGS,
    open(name, attributes) {
      if (name !== 'c') return;
      const skipped = Math.max(0, columnOf(attributes.r) - column - 1);
      writer.endCells(skipped);
      [cell, value, column] = [attributes, '', column + skipped + 1];
    },
    text: (text, parent) => void ((parent === 'v' || parent === 't') && (value += text)),
    close(name) {
      if (name === 'row') {
        writer.endRow();
        column = 0;
      } else if (name === 'c') {
        const text = shown(book, cell, value);
        if (text === undefined) writer.skip();
        else writer.add(unescaped(text));
        writer.endCells(1);
      }
    },
  });
}

/** Each sheet is a page that starts with its name. A formula gives the result that was last worked out. */
export async function readWorkbook(parts: Parts, main: string): Promise<void> {
  const links = await linksOf(parts, main);
  const paths = new Map(links.map(({ id, path }) => [id, path]));
  const sheets: Attributes[] = [];
  let isFrom1904 = false;
  await parts.parse(main, {
    open(name, attributes) {
      if (name === 'sheet') sheets.push(attributes);
      isFrom1904 ||= ['1', 'true'].includes(attributes.date1904 ?? '');
    },
  });
  const strings = await sharedStrings(parts, pathOf(links, 'sharedStrings'));
  const styles = await stylesOf(parts, pathOf(links, 'styles'));
  for (const sheet of sheets) {
    parts.writer.add(sheet.name ?? '');
    parts.writer.endRow();
    await readSheet(parts, paths.get(prefixed(sheet, 'id')), { strings, styles, isFrom1904 });
    parts.writer.endPage();
  }
}
