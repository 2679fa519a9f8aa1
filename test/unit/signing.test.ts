import { createECDH, createPrivateKey, createPublicKey, verify } from 'node:crypto';
import { getSignedUrl } from '@aws-sdk/cloudfront-signer';
import { expect, test } from '@jest/globals';
import { p256 } from '@noble/curves/p256';
import fc from 'fast-check';
import { isValidSignedUrl } from '../../infra/local/cdn/signed-url.js';
import { newCdnKey } from '../../infra/secrets.js';
import { createCdnLinks } from '../../lib/platform/links/cdn-links.js';
import { createSigner } from '../../lib/platform/links/ecdsa.js';

test('signatures match the P-256 and SHA-256 vectors of RFC 6979, A.2.5', () => {
  const curve = createECDH('prime256v1');
  curve.setPrivateKey('c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721', 'hex');
  const [d, x, y] = [
    curve.getPrivateKey(),
    curve.getPublicKey().subarray(1, 33),
    curve.getPublicKey().subarray(33),
  ].map((bytes) => bytes.toString('base64url'));
  const sign = createSigner(
    createPrivateKey({ format: 'jwk', key: { kty: 'EC', crv: 'P-256', d, x, y } }).export({
      type: 'pkcs8',
      format: 'pem',
    }),
  );
  expect(sign('sample').toString('hex')).toBe(
    '3046022100efd48b2aacb6a8fd1140dd9cd45e81d69d2c877b56aaf991c34d0ea84eaf3716022100f7cb1c942d657c41d436c7a1b6e29f65f3e900dbb9aff4064dc4ab2f843acda8',
  );
  expect(sign('test').toString('hex')).toBe(
    '3045022100f1abb023518351cd71d881567b1ea663ed3efcf6c5132b354f28d3b0b7d383670220019f4113742a2b14bd25926b49c649155f267e60d3814b4c0cc84250e46f0083',
  );
});

const privateKey = newCdnKey();

test('signatures equal those of @noble/curves, byte for byte', () => {
  for (const key of [privateKey, newCdnKey()]) {
    const secret = Buffer.from(createPrivateKey(key).export({ format: 'jwk' }).d, 'base64url');
    const sign = createSigner(key);
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (message) => {
        const theirs = p256.sign(new Uint8Array(Buffer.from(message)), new Uint8Array(secret), {
          prehash: true,
          lowS: false,
        });
        expect(sign(message).toString('hex')).toBe(theirs.toDERHex());
      }),
      { seed: 1, numRuns: 250 },
    );
  }
});

test('OpenSSL verifies every signature', () => {
  const [sign, publicKey] = [createSigner(privateKey), createPublicKey(privateKey)];
  fc.assert(
    fc.property(fc.string(), (message) =>
      expect(verify('sha256', Buffer.from(message), publicKey, sign(message))).toBe(true),
    ),
    { seed: 1, numRuns: 1500 },
  );
});

test("links have the form that AWS's signer gives, and two instances make the same one", async () => {
  const parameters = {
    cdn: JSON.stringify({ url: 'https://cdn.example', keyId: 'K', generation: '1' }),
    'cdn-keys': JSON.stringify({ 1: privateKey }),
  };
  const instance = () => createCdnLinks({ get: async (name) => parameters[name] });
  const grant = {
    expiresAt: Date.UTC(2099, 0),
    disposition: "inline; filename*=UTF-8''a%20(1).txt",
  };
  const ours = await instance().signed('private/a', grant);
  const theirs = getSignedUrl({
    url: ours.split('&Expires')[0],
    keyPairId: 'K',
    privateKey,
    dateLessThan: new Date(grant.expiresAt),
    algorithm: 'SHA256',
  });
  const parametersOf = (url) => ({
    ...Object.fromEntries(new URL(url).searchParams),
    Signature: '',
  });
  expect(parametersOf(ours)).toEqual(parametersOf(theirs));
  expect(await instance().signed('private/a', grant)).toBe(ours);
  // A browser must send it on unchanged.
  expect(new URL(ours).href).toBe(ours);
  const keys = new Map([['K', createPublicKey(privateKey)]]);
  expect(
    [ours, theirs, ours.replace('/a?', '/b?')].map((url) => isValidSignedUrl(url, keys)),
  ).toEqual([true, true, false]);
});
