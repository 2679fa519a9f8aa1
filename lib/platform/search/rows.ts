// A segment numbers its files from 0, in the order of their ids. Those numbers are its rows.

/** One bit for each of a segment's `size` rows, 32 to a word. The bits beyond `size` are 0. */
export interface RowSet {
  size: number;
  bits: Int32Array;
}

/** Ascending rows as the first and the steps after it, with `-n` for n steps of one. */
export function packRows(rows: number[]): number[] {
  const packed: number[] = [];
  for (const [at, row] of rows.entries()) {
    const step = row - (rows[at - 1] ?? 0);
    const last = packed.at(-1) ?? 0;
    if (at === 0 || step > 1) packed.push(step);
    else if (last < 0) packed[packed.length - 1] = last - 1;
    else packed.push(-1);
  }
  return packed;
}

export function unpackRows(packed: number[]): number[] {
  const rows: number[] = [];
  let row = 0;
  for (const step of packed) {
    if (step >= 0) rows.push((row += step));
    for (let run = step; run < 0; run++) rows.push(++row);
  }
  return rows;
}

/** The numbers of some rows. */
export type RowList = ArrayLike<number> & Iterable<number>;

export function addRows(set: RowSet, rows: RowList): RowSet {
  const { bits } = set;
  for (const row of rows) bits[row >> 5] = (bits[row >> 5] ?? 0) | (1 << row);
  return set;
}

export const setOf = (size: number, rows: RowList = []): RowSet =>
  addRows({ size, bits: new Int32Array(Math.ceil(size / 32)) }, rows);

export const hasRow = ({ bits }: RowSet, row: number): boolean =>
  ((bits[row >> 5] ?? 0) & (1 << row)) !== 0;

/** Adds up the bits in pairs, then in fours, then in bytes. */
function bitsIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const fours = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

export const countOf = ({ bits }: RowSet): number =>
  bits.reduce((count, word) => count + bitsIn(word), 0);

export function rowsIn(set: RowSet): RowList {
  const { bits } = set;
  const rows = new Int32Array(countOf(set));
  // `word & -word` is a word's lowest bit, and `word & (word - 1)` the rest.
  for (let at = 0, found = 0; at < bits.length; at++)
    for (let word = bits[at] ?? 0; word !== 0; word &= word - 1)
      rows[found++] = 32 * at + 31 - Math.clz32(word & -word);
  return rows;
}

const combined =
  (combine: (a: number, b: number) => number) =>
  (a: RowSet, b: RowSet): RowSet => ({
    size: a.size,
    bits: a.bits.map((word, at) => combine(word, b.bits[at] ?? 0)),
  });

export const both = combined((a, b) => a & b);
export const either = combined((a, b) => a | b);
export const without = combined((a, b) => a & ~b);

export function others({ size, bits }: RowSet): RowSet {
  const lastWord = size % 32 === 0 ? -1 : ~(-1 << size);
  return { size, bits: bits.map((word, at) => ~word & (at === bits.length - 1 ? lastWord : -1)) };
}

/** They mostly come in order, and to see that is quicker than to sort them. */
export function ascending(rows: RowList): Int32Array {
  const copy = new Int32Array(rows);
  for (let at = 1; at < copy.length; at++)
    if ((copy[at] ?? 0) < (copy[at - 1] ?? 0)) return copy.sort();
  return copy;
}
