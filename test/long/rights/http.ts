import { setTimeout as sleep } from 'node:timers/promises';
import { unzip } from '../../support/documents.js';
import { put, request } from '../../support/space.js';
import { objectsIn } from './answers.js';

const TRY_AGAIN = [429, 503, 504];

const withoutAbsent = (values = {}) =>
  Object.entries(values).filter(([, value]) => value !== undefined);

/** The method and the URL of a call to a route such as `GET /files/{id}`. */
export function requestOf(route, { params, query, headers, body }) {
  const [method, pattern] = route.split(' ');
  const path = pattern.replace(/\{(\w+)\}/g, (_, name) => params[name]);
  const search = String(new URLSearchParams(withoutAbsent(query)));
  return {
    method,
    path: search ? `${path}?${search}` : path,
    headers: withoutAbsent(headers),
    body,
  };
}

export async function send(apiUrl, token, { method, path, headers = [], body }) {
  const options = {
    method,
    redirect: 'manual',
    headers: [
      ...headers,
      ...(token.bearer ? [['authorization', `Bearer ${token.bearer}`]] : []),
      ...(body ? [['content-type', 'application/json']] : []),
    ],
    body: body && JSON.stringify(body),
  };
  for (let attempt = 1; ; attempt++) {
    const response = await request(`${apiUrl}/v1${path}`, options);
    if (!TRY_AGAIN.includes(response.status) || attempt === 5) return response;
    await sleep(attempt * 1000);
  }
}

/** Sends bytes to an upload's URL, or to a part's. */
export function sendBytes(target, bytes) {
  if (!target.fields) return put(target, bytes);
  const form = new FormData();
  for (const [name, value] of Object.entries(target.fields)) form.set(name, value);
  form.set('file', new Blob([bytes]));
  return request(target.url, { method: 'POST', body: form });
}

async function download(url) {
  const { status, headers, bytes, text } = await request(url);
  if (status !== 200) return '';
  if (headers['content-type'] !== 'application/zip')
    return `${headers['content-disposition']} ${text}`;
  return [...(await unzip(bytes))].map(([name, { content }]) => `${name} ${content}`).join();
}

/** All the text that a response gives away, with its links followed. `downloads` remembers those. */
export async function textOf({ headers, text, body }, downloads) {
  const objects = objectsIn(body);
  const isUploadTarget = (one) => one.mode || one.partNumber;
  const links = [
    headers.location,
    ...objects.filter((one) => !isUploadTarget(one)).map(({ url }) => url),
  ];
  const texts = [JSON.stringify(headers), text];
  for (const link of links.filter((one) => typeof one === 'string' && one.startsWith('http'))) {
    if (!downloads.has(link)) downloads.set(link, await download(link));
    texts.push(downloads.get(link));
  }
  if (body?.dataUri) texts.push(Buffer.from(body.dataUri.split(',')[1], 'base64'));
  return texts.join('\n');
}
