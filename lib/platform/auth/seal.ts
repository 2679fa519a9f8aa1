import { createHmac, timingSafeEqual } from 'node:crypto';

/** A 128-bit tag over the parts, safe in a URL. */
export const seal = (secret: string, ...parts: unknown[]): string =>
  createHmac('sha256', secret).update(JSON.stringify(parts)).digest('hex').slice(0, 32);

export function sameSeal(given: string, expected: string): boolean {
  const [a, b] = [Buffer.from(given), Buffer.from(expected)];
  return a.length === b.length && timingSafeEqual(a, b);
}
