import {
  claimedType,
  extensionOf,
  typeOfName,
  UNKNOWN,
  type Hints,
} from '../../rules/media-types/types.js';
import { prologLength } from '../kind/prolog.js';

const TEXTUAL =
  /^text\/|[/+](json|xml)$|^message\/rfc822$|^application\/(json5|x-ndjson|toml|sql|x-sql|x-sh|x-subrip|x-tex|x-httpd-php|node|mbox)$/;

export const isTextual = (type: string): boolean => TEXTUAL.test(type);

/** Notes and logs quote pages, scripts and anything else. No browser runs what is served as either type. */
export const isNamedPlainText = (name: string): boolean =>
  ['text/plain', 'text/markdown'].includes(typeOfName(name));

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
