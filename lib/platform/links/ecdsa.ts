import { createECDH, createHash, createHmac, createPrivateKey, randomBytes } from 'node:crypto';

/**
 * Deterministic ECDSA (RFC 6979) on P-256 with SHA-256. Node's own ECDSA is randomised, so every
 * instance of a function would hand out a different URL for one file, and no browser could cache it.
 * The curve arithmetic stays in OpenSSL; the tests hold the rest to the RFC's vectors.
 */
const ORDER = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;

const toInteger = (bytes: Buffer): bigint => BigInt(`0x${bytes.toString('hex')}`);
const toBytes = (value: bigint): Buffer => Buffer.from(value.toString(16).padStart(64, '0'), 'hex');

const hmac = (key: Buffer, ...parts: Buffer[]): Buffer =>
  createHmac('sha256', key).update(Buffer.concat(parts)).digest();

const [ZERO, ONE] = [Buffer.of(0), Buffer.of(1)];

function* nonces(secret: Buffer, hash: Buffer): Generator<Buffer, never> {
  let [key, value]: [Buffer, Buffer] = [Buffer.alloc(32, 0), Buffer.alloc(32, 1)];
  for (const round of [ZERO, ONE]) {
    key = hmac(key, value, round, secret, hash);
    value = hmac(key, value);
  }
  for (;;) {
    value = hmac(key, value);
    yield value;
    key = hmac(key, value, ZERO);
    value = hmac(key, value);
  }
}

/** Lehmer's form of Euclid's algorithm: most steps are taken on the leading 48 bits, in plain numbers. */
function inverse(value: bigint): bigint {
  let [a, b, x, y] = [ORDER, value, 0n, 1n];
  while (b > 0n) {
    const shift = BigInt(Math.max(0, Math.ceil(Math.log2(Number(a))) - 48));
    let [high, low, p, q, r, s] = [Number(a >> shift), Number(b >> shift), 1, 0, 0, 1];
    while (low + r !== 0 && low + s !== 0) {
      const quotient = Math.floor((high + p) / (low + r));
      if (quotient !== Math.floor((high + q) / (low + s))) break;
      [high, low, p, q, r, s] = [
        low,
        high - quotient * low,
        r,
        s,
        p - quotient * r,
        q - quotient * s,
      ];
    }
    const [P, Q, R, S] =
      q === 0 ? [0n, 1n, 1n, -(a / b)] : [BigInt(p), BigInt(q), BigInt(r), BigInt(s)];
    [a, b, x, y] = [P * a + Q * b, R * a + S * b, P * x + Q * y, R * x + S * y];
  }
  return (x + ORDER) % ORDER;
}

function derInteger(value: bigint): Buffer {
  const digits = value.toString(16);
  const even = digits.length % 2 ? `0${digits}` : digits;
  const bytes = Buffer.from(/^[89a-f]/.test(even) ? `00${even}` : even, 'hex');
  return Buffer.concat([Buffer.of(2, bytes.length), bytes]);
}

/** Gives a function from a message to its DER signature. */
export function createSigner(privateKeyPem: string): (message: string) => Buffer {
  const { d, crv } = createPrivateKey(privateKeyPem).export({ format: 'jwk' });
  if (!d || crv !== 'P-256') throw new Error('The CDN signing key must be an ECDSA P-256 key.');
  const secretBytes = Buffer.from(d, 'base64url');
  const secret = toInteger(secretBytes);
  const curve = createECDH('prime256v1');

  return (message) => {
    const hash = toInteger(createHash('sha256').update(message).digest()) % ORDER;
    const candidates = nonces(secretBytes, toBytes(hash));
    for (;;) {
      const nonceBytes = candidates.next().value;
      const nonce = toInteger(nonceBytes);
      if (nonce === 0n || nonce >= ORDER) continue;
      curve.setPrivateKey(nonceBytes);
      const r = toInteger(curve.getPublicKey().subarray(1, 33)) % ORDER;
      // BigInt's time depends on its operands, so the secrets are blinded by a factor that cancels out.
      const blind = (toInteger(randomBytes(32)) % (ORDER - 1n)) + 1n;
      const blinded = (blind * hash + ((blind * secret) % ORDER) * r) % ORDER;
      const divisor = (blind * nonce) % ORDER;
      const reciprocal = inverse(divisor);
      // A wrong signature beside a right one with the same nonce could give the key away.
      if ((divisor * reciprocal) % ORDER !== 1n) throw new Error('A signature came out wrong.');
      const s = (reciprocal * blinded) % ORDER;
      if (r === 0n || s === 0n) continue;
      const body = Buffer.concat([derInteger(r), derInteger(s)]);
      return Buffer.concat([Buffer.of(0x30, body.length), body]);
    }
  };
}
