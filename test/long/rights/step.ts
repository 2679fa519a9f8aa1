import { judgeAnswer, outlineOf } from './answers.js';
import { judgeEffects } from './effects.js';
import { requestOf, send, textOf } from './http.js';
import { awaitsBytes, exists } from './model.js';

/*
 * A step is one call by one token. Beside `params`, `query`, `headers` and `body`, a call may say:
 *
 *   selects(file)   which stored files it asks to change
 *   starts          the upload that it asks for
 *   settles         the pending upload that it lets settle
 *   work            'jobs' or 'exports', if it starts one
 *   recalls         the earlier step that its answer tells of
 *   named           the files that it names by id
 *   hiddenName      a name in it that only hidden files have
 *   isReview        true if it gives a verdict
 *   sendInstead()   sends it, if it does not go to the API
 *   onSuccess(body) goes on with its answer
 *   mayPass         false if it has to be refused
 *   shouldPass      true if it is plainly allowed
 *   tellsTooMuch    a test of its answer, for what has no marker, such as a count
 *   expect(draw)    gives those of the above that have to be worked out anew when it is repeated
 */

/** A call for several files succeeds if it does so for any. */
function hasSucceeded({ status, body }) {
  const items = body?.uploads ?? body?.results;
  return status < 400 && (items?.some(({ error }) => !error) ?? true);
}

/** Makes the request, and waits for whatever it sets off. */
async function perform(world, { token, call, request }) {
  const response = await (call.sendInstead?.() ?? send(world.apiUrl, token, request));
  const succeeded = hasSucceeded(response);
  const texts = [await textOf(response, world.downloads)];
  let { body } = response;

  if (succeeded) await call.onSuccess?.(body);
  if (succeeded && call.settles) {
    const isOver = call.isReview ? ({ status }) => status !== 'pending' : undefined;
    await world.observer.awaitUpload(call.settles.id, isOver);
  }
  if (succeeded && call.work && token.isInSpace) {
    const path = `/${call.work}/${body.id}`;
    await world.observer.awaitWork(path);
    const ended = await send(world.apiUrl, token, { method: 'GET', path });
    texts.push(await textOf(ended, world.downloads));
    body = { ...body, ended: ended.body };
  }
  return { status: response.status, succeeded, body, text: texts.join('\n') };
}

async function observe(world, { number, token, call, requestText, before }) {
  const upload = { ...call.starts, sender: token, step: number, requestText };
  const after = await world.observer.snapshot(before, upload);
  // On a slow machine, a call that brings its own bytes can answer before they have been checked.
  const unchecked = [...after.values()].filter((file) => file.upload.hasBytes && awaitsBytes(file));
  if (unchecked.length === 0) return after;
  for (const { id } of unchecked) await world.observer.awaitUpload(id);
  return world.observer.snapshot(before, upload);
}

function keepUploadUrl(world, { token, call, answer, after }) {
  const [started] = answer.body?.uploads ?? [];
  const target = started?.upload ?? answer.body;
  const file = after.get(started?.file?.id ?? call.params?.id);
  if (file && target?.mode && target.url)
    world.uploadUrls.push({ id: file.id, size: file.size, target, token });
}

const wayOf = (route, call) => ({
  asUpload: route.includes('/uploads') || call.starts !== undefined,
  asReviewer: route.endsWith('/review'),
  asDownload: /\/content$|\/links\//.test(route),
});

async function takeStep(world, route, token, call) {
  const request = requestOf(route, call);
  const step = {
    number: world.steps.length,
    route,
    token,
    call,
    request,
    requestText: JSON.stringify([request.path, request.body]),
    way: wayOf(route, call),
    before: world.files,
  };
  world.steps.push(step);
  step.answer = await perform(world, step);
  // A GET asks for no change. Should it make one, the next snapshot finds that nobody asked for it.
  step.after = request.method === 'GET' && !call.isLast ? step.before : await observe(world, step);

  world.files = step.after;
  for (const file of step.after.values())
    for (const secret of [...file.labels, ...file.contents]) world.secrets.add(secret);
  keepUploadUrl(world, step);
  for (const violation of [...judgeEffects(step), ...judgeAnswer(step, world.secrets)])
    world.violations.push({ ...violation, step });
  return step;
}

/** What the call names but the token may not know of, each with something absent to stand in for it. */
function standInsFor(world, { token, call, way }) {
  if (call.hiddenName) return [[call.hiddenName, world.markers.label()]];
  const areAllHidden = call.named?.every((file) => !exists(token, file, way));
  return areAllHidden ? call.named.map(({ id }) => [id, `${id.slice(0, -6)}zzzzzz`]) : [];
}

/** The same call, with absent files or names in place of the hidden ones. */
function twinOf(call, standIns) {
  const { params, query, headers, body, work, starts } = call;
  let text = JSON.stringify({ params, query, headers, body }).replace('"key-', '"twin-');
  for (const [hidden, absent] of standIns) text = text.replaceAll(hidden, absent);
  const twin = { ...JSON.parse(text), work };
  if (!starts) return twin;
  const destination = twin.body?.files?.[0] ?? {};
  return { ...twin, starts: { ...starts, source: undefined, target: undefined, destination } };
}

/** Takes a step and judges it. One that names hidden files is taken again with absent ones. */
export async function play(world, route, token, drawn) {
  const call = { ...drawn, ...drawn.expect?.({ world, token }) };
  const step = await takeStep(world, route, token, call);
  const standIns = standInsFor(world, step);
  if (standIns.length === 0) return;

  const twin = await takeStep(world, route, token, twinOf(call, standIns));
  const [hidden, absent] = [step, twin].map(({ answer }) => outlineOf(answer));
  if (hidden === absent) return;
  const kind = `a hidden ${call.hiddenName ? 'name' : 'file'} was told from an absent one`;
  world.violations.push({ kind, evidence: { hidden, absent }, step: twin });
}
