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
