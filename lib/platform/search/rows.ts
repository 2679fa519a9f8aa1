// A segment numbers its files from 0, in the order of their ids. Those numbers are its rows.

/** One byte for each row of a segment: 1 where the row is in the set. */
export type RowSet = Uint8Array;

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

export function addRows(set: RowSet, rows: number[]): RowSet {
  for (const row of rows) set[row] = 1;
  return set;
}

export const setOf = (size: number, rows: number[]): RowSet => addRows(new Uint8Array(size), rows);

export function rowsIn(set: RowSet): number[] {
  const rows: number[] = [];
  for (let row = 0; row < set.length; row++) if (set[row]) rows.push(row);
  return rows;
}

export function countOf(set: RowSet): number {
  let count = 0;
  for (let row = 0; row < set.length; row++) count += set[row] ?? 0;
  return count;
}

// Plain loops, since a set may have a quarter of a million rows and `map` is ten times slower.

export function both(a: RowSet, b: RowSet): RowSet {
  const set = new Uint8Array(a.length);
  for (let row = 0; row < set.length; row++) set[row] = (a[row] ?? 0) & (b[row] ?? 0);
  return set;
}

export function others(a: RowSet): RowSet {
  const set = new Uint8Array(a.length);
  for (let row = 0; row < set.length; row++) set[row] = (a[row] ?? 0) ^ 1;
  return set;
}

export const without = (a: RowSet, b: RowSet): RowSet => both(a, others(b));
export const either = (a: RowSet, b: RowSet): RowSet => others(without(others(a), b));
