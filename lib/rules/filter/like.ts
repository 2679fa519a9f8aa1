export type Matcher = (text: string) => boolean;

/**
 * Compiles a pattern in which `*` is any run of characters and `?` any one. The matcher keeps one bit
 * for each place in the pattern that the text so far can have reached, and moves them all at once,
 * so that no pattern makes it go back over the text.
 */
export function compileLike(pattern: string): Matcher {
  const takes = new Map<string, bigint>();
  let anyOne = 0n;
  let stars = 0n;
  let places = 0;
  for (const mark of pattern) {
    const here = 1n << BigInt(places);
    if (mark === '*') {
      stars |= here;
      continue;
    }
    if (mark === '?') anyOne |= here;
    else takes.set(mark, (takes.get(mark) ?? 0n) | here);
    places++;
  }
  for (const [mark, bits] of takes) takes.set(mark, bits | anyOne);
  const end = 1n << BigInt(places);

  return (text) => {
    if (text.length < places) return false;
    let reached = 1n;
    for (const char of text) {
      reached = ((reached & (takes.get(char) ?? anyOne)) << 1n) | (reached & stars);
      if (reached === 0n) return false;
    }
    return (reached & end) !== 0n;
  };
}
