/** The Unicode encoding that a byte-order mark names, or that the zero bytes of UTF-16 betray. */
export function unicodeCharset(head: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' | undefined {
  if (head[0] === 0xef && head[1] === 0xbb && head[2] === 0xbf) return 'utf-8';
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  if (head[0] === 0xfe && head[1] === 0xff) return 'utf-16be';

  const sample = head.subarray(0, 4096);
  let [little, big] = [0, 0];
  for (let at = 0; at + 1 < sample.length; at += 2) {
    const [first = 0, second = 0] = [sample[at], sample[at + 1]];
    if (first === 0 && second === 0) return undefined;
    // Even text in Chinese has line breaks, digits or commas from ASCII.
    if (second === 0 && first < 0x7f) little++;
    if (first === 0 && second < 0x7f) big++;
  }
  const enough = Math.max(1, sample.length / 200);
  if (head.length % 2 === 1 || Math.max(little, big) < enough) return undefined;
  return little > 4 * big ? 'utf-16le' : big > 4 * little ? 'utf-16be' : undefined;
}

/** What a legacy letter and a sign after it make, as in `É’` or `ß“`, and hardly any language writes. */
const BY_CHANCE = /[\u01c0-\u0217\u021c-\u02af\u0700-\u07ff]/u;

/** A stray byte is not to garble all the rest. Legacy text forms whole UTF-8 characters only now and then. */
export function isMostlyUtf8(words: Buffer): boolean {
  const characters = words.toString().match(/[^\0-\x7f]/gu) ?? [];
  // A file may hold the replacement character itself, from an earlier mishap.
  const written = words.toString('latin1').split('\xef\xbf\xbd').length - 1;
  const broken = characters.filter((char) => char === '\ufffd').length - written;
  if (broken === 0) return true;
  const chance = characters.filter((char) => BY_CHANCE.test(char)).length;
  const [bad, whole] = [broken + chance, characters.length - broken - chance];
  return bad === 1 ? whole > 0 : whole >= 2 * bad;
}
