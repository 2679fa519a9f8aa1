function commonStart(first: string, second: string): string {
  let length = 0;
  while (length < first.length && first[length] === second[length]) length++;
  return first.slice(0, length);
}

/**
 * At most `most` prefixes that together cover all the given ones. Neighbours that share the most are
 * merged first, so that as little else as possible is covered with them.
 */
export function cover(prefixes: string[], most: number): string[] {
  const sorted = [...new Set(prefixes)].sort();
  const gaps = sorted
    .slice(1)
    .map((prefix, at) => ({ at: at + 1, shared: commonStart(sorted[at] ?? '', prefix).length }));
  const cuts = gaps
    .sort((a, b) => a.shared - b.shared)
    .slice(0, most - 1)
    .map(({ at }) => at)
    .sort((a, b) => a - b);

  const covering: string[] = [];
  let start = 0;
  for (const end of sorted.length > 0 ? [...cuts, sorted.length] : []) {
    // In a sorted run, what the first and the last share is shared by all.
    covering.push(commonStart(sorted[start] ?? '', sorted[end - 1] ?? ''));
    start = end;
  }
  const distinct = [...new Set(covering)];
  return distinct.filter(
    (one) => !distinct.some((other) => other !== one && one.startsWith(other)),
  );
}
