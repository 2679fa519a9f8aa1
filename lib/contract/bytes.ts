const UNITS = new Map([
  ['b', 1],
  ['kb', 1e3],
  ['mb', 1e6],
  ['gb', 1e9],
  ['tb', 1e12],
  ['kib', 2 ** 10],
  ['mib', 2 ** 20],
  ['gib', 2 ** 30],
  ['tib', 2 ** 40],
]);

export const unitSize = (unit: string): number | undefined => UNITS.get(unit.toLowerCase());

/** `25MB`, `1.5 GiB` or `1024` as bytes; undefined for anything else. */
export function parseBytes(text: string): number | undefined {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)\s*([a-z]*)$/i.exec(text.trim()) ?? [];
  const size = unitSize(unit || 'b');
  return amount && size ? Math.round(Number(amount) * size) : undefined;
}

/** Uses binary units where they come out whole, so that a limit reads as it was written. */
export function formatBytes(bytes: number): string {
  for (const unit of ['TB', 'TiB', 'GB', 'GiB', 'MB', 'MiB', 'KB', 'KiB']) {
    const amount = bytes / (unitSize(unit) ?? 1);
    if (Number.isInteger(amount) && amount >= 1 && amount < 1000) return `${amount} ${unit}`;
  }
  for (const unit of ['TB', 'GB', 'MB', 'KB']) {
    const amount = bytes / (unitSize(unit) ?? 1);
    if (amount >= 1) return `${Number(amount.toFixed(1))} ${unit}`;
  }
  return bytes === 1 ? '1 byte' : `${bytes} bytes`;
}
