import { InvalidArgumentError } from 'commander';
import type { Meta } from '../client/index.js';
import { parseBytes } from '../lib/contract/bytes.js';

// Parsers of flags' values.

const SECONDS: Record<string, number> = { '': 1, s: 1, m: 60, h: 3600, d: 86_400 };

export function duration(text: string): number {
  const [, amount, unit = ''] = /^(\d+)([smhd]?)$/.exec(text) ?? [];
  if (!amount)
    throw new InvalidArgumentError('Expected seconds, or a time such as 15m, 12h or 30d.');
  return Number(amount) * (SECONDS[unit] ?? 1);
}

export function size(text: string): number {
  const bytes = parseBytes(text);
  if (bytes === undefined) throw new InvalidArgumentError('Expected a size such as 25MB.');
  return bytes;
}

export function jsonObject(text: string): Meta {
  try {
    if (text.trim().startsWith('{')) return JSON.parse(text) as Meta;
  } catch {
    // The message below covers this too.
  }
  throw new InvalidArgumentError('Expected a JSON object.');
}
