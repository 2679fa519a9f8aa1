import { createHash, randomBytes } from 'node:crypto';

const ALPHABET = '0123456789abcdefghjkmnpqrstvwxyz';
export const TIME_LENGTH = 10;
const LATEST = 32 ** TIME_LENGTH - 1;

const encode = (value: number, length: number): string =>
  Array.from(
    value.toString(32).padStart(length, '0'),
    (digit) => ALPHABET[parseInt(digit, 32)],
  ).join('');

export const randomToken = (length: number): string =>
  Array.from(randomBytes(length), (byte) => ALPHABET[byte % 32]).join('');

/** How every id made in that millisecond begins. */
export const idPrefix = (time: number): string =>
  encode(Math.min(Math.max(time, 0), LATEST), TIME_LENGTH);

/** The time, the file's place in its request, and 70 random bits. */
export const newId = (time: number, place = 0): string =>
  idPrefix(time) + encode(place, 2) + randomToken(14);

export const isId = (text: string): boolean => /^[0-9a-hjkmnp-tv-z]{26}$/.test(text);

export const createdAt = (id: string): number =>
  Array.from(id.slice(0, TIME_LENGTH)).reduce(
    (time, digit) => time * 32 + ALPHABET.indexOf(digit),
    0,
  );

export const digest = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('base64url').slice(0, length);

/** A space's name is the user's text. Keys hold 120 bits of its hash instead. */
export const spaceKey = (spaceName: string): string => digest(spaceName, 20);
