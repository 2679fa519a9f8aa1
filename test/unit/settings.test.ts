import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import iconv from 'iconv-lite';
import { loadSettings } from '../../infra/settings-file.js';
import { parseSettings } from '../../lib/rules/settings/schema.js';
import { scratchFolder } from '../support/stack.js';

const folder = scratchFolder();
afterAll(() => rmSync(folder, { recursive: true }));

function load(content) {
  writeFileSync(join(folder, 'stowage.yml'), content);
  return loadSettings(join(folder, 'stowage.yml'));
}

const CLEAN =
  'policies:\n  default:\n  photos:\n    accept: [image/*, .PDF, image/jpg]\n    maxSize: 25MB\n    messages: { too_large: "{name} es más grande" }\ncdn: false\n';

test('defaults are filled in', () => {
  expect(load('# nothing yet\n')).toMatchObject({
    policies: [{ name: 'default', maxSize: 5 * 2 ** 30, visibility: ['private'] }],
    cdn: {},
    trashDays: 30,
  });
  expect(load(CLEAN)).toMatchObject({
    cdn: false,
    policies: [{ name: 'default' }, { accept: ['image/*', '.pdf', 'image/jpeg'], maxSize: 25e6 }],
  });
});

test.each([
  ['with a byte-order mark', `\ufeff${CLEAN}`],
  [
    'with a comment in a legacy code page',
    Buffer.concat([iconv.encode('# Größe\n', 'latin1'), Buffer.from(CLEAN)]),
  ],
  ['with no-break spaces after its keys', CLEAN.replaceAll(': ', ':\u00a0')],
  ['with Windows line ends', CLEAN.replaceAll('\n', '\r\n')],
  ['with old Mac line ends', CLEAN.replaceAll('\n', '\r')],
  ['in UTF-16', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
  ['in UTF-16 without a mark', iconv.encode(CLEAN, 'utf-16be')],
  [
    'indented with no-break spaces',
    CLEAN.replace(/^ +/gm, (indent) => '\u00a0'.repeat(indent.length)),
  ],
  [
    'with accept as in HTML, and a space in a size',
    CLEAN.replace(/\[(.*)\]/, '"$1"').replace('25MB', '25 mb'),
  ],
])('a file saved %s reads as the clean one', (_, content) => {
  expect(load(content)).toEqual(load(CLEAN));
});

test('a legacy code page, bad syntax and a missing file are each named', () => {
  expect(() => load(iconv.encode(CLEAN, 'latin1'))).toThrow('Line 6 is in a legacy code page');
  expect(() => load('policies:\n\ta: {}\n')).toThrow(/line 2/);
  expect(() => loadSettings(join(folder, 'typo.yml'))).toThrow('does not exist');
});

test.each([
  [{ polices: {} }, 'polices is not known'],
  [
    { policies: { a: { maxSize: '21GiB' } } },
    'policies.a.maxSize is wrong: a file is at most 20 GiB',
  ],
  [{ policies: { a: { minSize: 9, maxSize: 8 } } }, 'policies.a.minSize'],
  [{ policies: { a: { accept: ['pdf'] } } }, 'policies.a.accept[0]'],
  [{ policies: { a: { visibility: ['open'] } } }, 'must be one of public, private, not "open"'],
  [
    { policies: { a: { variants: { v: { w: 5000 } } } } },
    'policies.a.variants.v.w must be at most 4,096',
  ],
  [{ policies: { a: { meta: { m: { pattern: '(' } } } } }, 'policies.a.meta.m.pattern'],
  [{ policies: { a: { messages: { too_big: 'x' } } } }, 'policies.a.messages.too_big'],
  [{ cors: { origins: ['https://a.example/path'] } }, 'cors.origins[0]'],
  [{ cdn: { domain: 'files.example.com' } }, 'cdn.certificateArn'],
  [{ auth: { issuer: 'https://login.example.com' } }, 'auth.audience is required'],
  [{ webhooks: [{ url: 'ftp://a.example' }] }, 'webhooks[0].url'],
  [{ webhooks: [{ url: 'https://a.example', events: ['file.done'] }] }, 'webhooks[0].events[0]'],
  [{ trashDays: '30' }, 'trashDays must be a number, not "30"'],
])('%j is refused with its path', (settings, message) => {
  expect(() => parseSettings(settings)).toThrow(message);
});

test.each([
  ['policies:\n  photos:\n    location:\n', 'policies.photos.location'],
  ['policies:\n  default:\n', 'policies.default'],
  ['roles:\n  guest:\n    allow:\n      read:\n', 'roles.guest.allow.read'],
  ['cors:\n', 'cors'],
  ['webhooks:\n  - url: https://a.example\n    events:\n', 'webhooks[0].events'],
])('the blank in %j is an error only under strict', (content, path) => {
  expect(load(content).strict).toBe(false);
  expect(() => load(`strict: true\n${content}`)).toThrow(`${path} has no value`);
});

const AUTH = { issuer: 'https://login.example.com', audience: 'a' };

test.each([
  [{ strict: null }, 'strict has no value'],
  [{ strict: 'yes' }, 'strict must be true or false'],
  [{ defaultRole: 'guest' }, 'defaultRole names "guest"'],
  [{ auth: { ...AUTH, audience: [] } }, 'auth.audience must not be empty'],
  [{ auth: { ...AUTH, defaultScope: 'read admin' } }, 'only a role gives admin'],
  [{ strict: true, auth: { ...AUTH, claims: { role: 'groups' } } }, 'there are no roles'],
])('%j is refused', (settings, message) => {
  expect(() => parseSettings(settings)).toThrow(message);
});
