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

export function countOf({ bits }: RowSet): number {
  let count = 0;
  // `word & (word - 1)` is the word without its lowest bit.
  for (let word of bits) for (; word !== 0; word &= word - 1) count++;
  return count;
}

export function rowsIn(set: RowSet): RowList {
  const { bits } = set;
  const rows = new Int32Array(countOf(set));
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
