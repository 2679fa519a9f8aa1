import {
  claimedType,
  extensionOf,
  typeOfName,
  UNKNOWN,
  type Hints,
} from '../../rules/media-types/types.js';

const TEXTUAL =
  /^text\/|[/+](json|xml)$|^message\/rfc822$|^application\/(json5|x-ndjson|toml|sql|x-sql|x-sh|x-subrip|x-tex|x-httpd-php|node|mbox)$/;

export const isTextual = (type: string): boolean => TEXTUAL.test(type);

/** Notes and logs quote pages, scripts and anything else. No browser runs what is served as either type. */
export const isNamedPlainText = (name: string): boolean =>
  ['text/plain', 'text/markdown'].includes(typeOfName(name));

const SPACE = /\s+/y;
const DOCTYPE = /<!doctype\s+(?!\s|html)[^[>]*/iy;
const END_OF_SUBSET = /\]\s*>/g;

function endOfMatch(pattern: RegExp, text: string, at: number): number | undefined {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function endOfMark(mark: string, text: string, from: number): number | undefined {
  const at = text.indexOf(mark, from);
  return at < 0 ? undefined : at + mark.length;
}

/** Where the white space, instruction, comment or doctype that starts at `at` ends. Each is read once, from left to right. */
function endOfPrologPart(text: string, at: number): number | undefined {
  if (text.startsWith('<?', at)) return endOfMark('?>', text, at + 2);
  if (text.startsWith('<!--', at)) return endOfMark('-->', text, at + 4);
  const doctype = endOfMatch(DOCTYPE, text, at);
  if (doctype === undefined) return endOfMatch(SPACE, text, at);
  return text[doctype] === '>' ? doctype + 1 : endOfMatch(END_OF_SUBSET, text, doctype);
}

/** How much stands before a document's first element. */
export function prologLength(text: string): number {
  let at = 0;
  for (let end; (end = endOfPrologPart(text, at)) !== undefined;) at = end;
  return at;
}

const PAGE =
  /^<(!doctype\s+html|(\w+:)?(html|head|body|script|iframe|frameset|meta|object|embed))[\s>/]/i;
/** Markdown often begins with one of these. */
const FRAGMENT =
  /^<(a|b|br|button|center|details|div|font|form|h[1-6]|img|input|link|p|span|style|table|title|video)[\s>/]/i;

function markupType(text: string, named: string): string | undefined {
  const start = prologLength(text);
  const root = text.slice(start, start + 200);
  const declared = /^\s*<\?xml\s/.test(text);
  const namedXml = named.endsWith('xml') && !/svg|html/.test(named);
  if (/^<([\w.-]+:)?svg[\s>/]/i.test(root))
    return named === 'text/markdown' && !/<\/svg>\s*$/.test(text) ? undefined : 'image/svg+xml';
  if (PAGE.test(root) && (!namedXml || /html/i.test(root.slice(0, 16))))
    return declared ? 'application/xhtml+xml' : 'text/html';
  if (declared || (namedXml && root.startsWith('<'))) return namedXml ? named : 'application/xml';
  if (
    FRAGMENT.test(root) &&
    named !== 'text/markdown' &&
    (named !== 'text/csv' || !/^[^\n]*[,;\t]/.test(root))
  )
    return 'text/html';
  // A comment that outlasts all that was read could hide any markup behind it.
  return root.startsWith('<!--') && text.length > 30_000 ? 'text/html' : undefined;
}

function isJson(text: string): boolean {
  try {
    return /^\s*[[{]/.test(text) && JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

/** The type of a text. Markup and scripts are known by their content; the rest only by their name. */
export function textType(text: string, hints: Hints): string {
  const excelCsv = typeOfName(hints.name) === UNKNOWN && hints.type === 'application/vnd.ms-excel';
  const claimed = excelCsv ? 'text/csv' : claimedType(hints);
  const markup = markupType(text, claimed);
  if (markup) return markup;
  if (/^#! ?\/\w+\//.test(text) && claimed !== 'text/javascript') return 'application/x-sh';
  if (claimed.endsWith('xml')) return 'text/plain';
  if (/[/+]json$/.test(claimed))
    return /^\s*([[{"\d/-]|true|false|null|$)/.test(text) ? claimed : 'text/plain';
  if (isTextual(claimed)) return claimed;
  return extensionOf(hints.name) === '' && isJson(text) ? 'application/json' : 'text/plain';
}
