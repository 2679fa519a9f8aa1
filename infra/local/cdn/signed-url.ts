import { verify, type KeyObject } from 'node:crypto';
import { splitUrl } from '../gateway.js';

const SIGNING_PARAMETER = /^(Expires|Policy|Signature|Key-Pair-Id|Hash-Algorithm)=/;

const fromCloudFrontBase64 = (text: string): Buffer =>
  Buffer.from(text.replaceAll('-', '+').replaceAll('_', '=').replaceAll('~', '/'), 'base64');

interface Policy {
  Statement: [{ Resource: string; Condition: { DateLessThan: { 'AWS:EpochTime': number } } }];
}

/** Checks a canned or custom policy as CloudFront does: against the URL's very bytes. */
export function isValidSignedUrl(url: string, keys: Map<string, KeyObject>): boolean {
  const [base, query] = splitUrl(url);
  const own = query
    .split('&')
    .filter((pair) => !SIGNING_PARAMETER.test(pair))
    .join('&');
  const resource = own ? `${base}?${own}` : base;
  const given = new URLSearchParams(query);
  const [custom, expires, signature] = ['Policy', 'Expires', 'Signature'].map((name) =>
    given.get(name),
  );
  const key = keys.get(given.get('Key-Pair-Id') ?? '');
  if (!key || !signature || (!custom && !/^\d+$/.test(expires ?? ''))) return false;

  const canned: Policy = {
    Statement: [
      { Resource: resource, Condition: { DateLessThan: { 'AWS:EpochTime': Number(expires) } } },
    ],
  };
  const policy = custom ? fromCloudFrontBase64(custom) : Buffer.from(JSON.stringify(canned));
  const bytes = fromCloudFrontBase64(signature);
  // Node's decoder forgives stray characters.
  if (
    bytes.toString('base64').replace(/[+=/]/g, (sign) => '-_~'.charAt('+=/'.indexOf(sign))) !==
    signature
  )
    return false;
  if (!verify(given.get('Hash-Algorithm') === 'SHA256' ? 'sha256' : 'sha1', policy, key, bytes))
    return false;

  const [{ Resource, Condition }] = (JSON.parse(policy.toString()) as Policy).Statement;
  const covered =
    custom && Resource.endsWith('*')
      ? resource.startsWith(Resource.slice(0, -1))
      : resource === Resource;
  return covered && Date.now() / 1000 < Condition.DateLessThan['AWS:EpochTime'];
}
