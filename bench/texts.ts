import { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import { MINUTE } from '../lib/contract/limits.js';
import type { Bucket } from '../lib/platform/storage/bucket.js';
import { parseKey } from '../lib/platform/storage/keys.js';
import { createdAt } from '../lib/rules/file/ids.js';
import { createRandom, FIRST_CREATED } from './dataset.js';

const VOCABULARY = 50_000;
const LENGTH = 300;
const SYLLABLES = [...'bdfgklmnprstvz'].flatMap((first) =>
  [...'aeiou'].map((vowel) => first + vowel),
);

const wordAt = (rank: number): string =>
  (SYLLABLES[rank % SYLLABLES.length] ?? '') +
  (rank >= SYLLABLES.length ? wordAt(Math.floor(rank / SYLLABLES.length)) : '');
const WORDS = Array.from({ length: VOCABULARY }, (_, rank) => wordAt(rank));

/** It is in every text, some twenty times. */
export const COMMONEST = wordAt(1);
/** It is in every thousandth file that has a text. */
export const SELDOM = 'wombat';

/** The text of the file at that place in a loaded space: made-up words, as often as Zipf's law has them. */
export function wordsAt(index: number): string[] {
  const random = createRandom(1 + ((index * 7919) % 2_000_000_000));
  const words = Array.from(
    { length: LENGTH },
    () => WORDS[Math.floor(VOCABULARY ** random())] ?? '',
  );
  return index % 1000 === 11 ? words.with(index % LENGTH, SELDOM) : words;
}

/** The bucket, but with those texts made up as they are asked for. Storing a million objects here would take hours. */
export function withTexts(
  bucket: Bucket,
  onCall: (command: string) => void = () => undefined,
): Bucket {
  return {
    name: bucket.name,
    async connect() {
      const { client, sdk } = await bucket.connect();
      function send(command: { input: { Key?: string } }): Promise<unknown> {
        onCall(command.constructor.name);
        const place = parseKey(command.input.Key ?? '');
        if (!place) return client.send(command as Parameters<S3Client['send']>[0]);
        const words = wordsAt((createdAt(place.id) - FIRST_CREATED) / MINUTE);
        return Promise.resolve({ Body: Readable.from([Buffer.from(words.join(' '))]) });
      }
      return { client: { send } as unknown as S3Client, sdk };
    },
  };
}
