import { labelMarkersIn } from './markers.js';
import * as model from './model.js';

// An answer, with all that its links give, may hold nothing of a file that the token may not see.

/** Every object inside a JSON value. */
export function objectsIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return [value, ...Object.values(value).flatMap(objectsIn)];
}

/** The markers, ids and hashes that the token may be shown while the space is as in `snapshot`. */
function* knowable(token, snapshot, way) {
  for (const file of snapshot.values()) {
    if (model.isPublic(file)) yield file.content;
    if (model.isPublic(file) && way.asDownload) yield* file.names;
    if (model.seesBytes(token, file)) yield* file.contents;
    if (!model.seesLabels(token, file, way)) continue;
    yield* file.labels;
    // A pending replacement shows its target's labels to those who could see them there.
    const { target } = file.upload;
    if (
      file.status === 'pending' &&
      target &&
      (model.seesLabels(token, target) || model.has(token, 'admin'))
    )
      yield* labelMarkersIn(file.stored);
  }
}

function* judgeMarkers(step, secrets) {
  const { token, call, answer, way } = step;
  // An export, a job and a repeated request tell of the time at which they were first made.
  const moments = [step, ...(call.recalls ? [call.recalls] : [])];
  const snapshots = moments.flatMap(({ before, after }) => [before, after]);
  const allowed = new Set(snapshots.flatMap((snapshot) => [...knowable(token, snapshot, way)]));
  // A sender learns the id of its own upload, wherever that ends up.
  for (const moment of moments.filter(
    (one) => one.call.starts && model.seesTheSame(token, one.token),
  ))
    for (const id of moment.after.keys()) if (!moment.before.has(id)) allowed.add(id);

  const asked = moments.map(({ requestText }) => requestText).join();
  const shown = [...secrets].filter(
    (secret) => answer.text.includes(secret) && !allowed.has(secret) && !asked.includes(secret),
  );
  if (shown.length === 0) return;
  const areBytes = shown.some((secret) => secret.startsWith('bytes'));
  yield { kind: `hidden ${areBytes ? 'bytes' : 'labels'} were shown`, evidence: shown };
}

function* judgeShownFile({ token, before, after, way }, shown) {
  const states = [before.get(shown.id), after.get(shown.id)].filter(Boolean);
  const inSomeState = (test) => states.length === 0 || states.some(test);
  // The answer to an upload that went out of sight is the file as it was declared, which is pending.
  if (shown.status !== 'pending' && !inSomeState((file) => model.seesLabels(token, file, way)))
    yield 'the state of a hidden file was shown';
  if (shown.url && !inSomeState((file) => model.isPublic(file) || model.seesBytes(token, file)))
    yield 'a link to hidden bytes was given';
  if (shown.status !== 'ready') return;
  for (const right of shown.allowed ?? []) {
    const may = right === 'delete' ? model.mayDelete : model.mayWrite;
    if (!inSomeState((file) => may(token, file)))
      yield `"allowed" promised ${right} without the right`;
  }
}

function* judgeVerdicts({ token, answer, before, after }) {
  for (const file of after.values()) {
    const isNewlyRefused = file.error && !before.get(file.id)?.error;
    if (
      isNewlyRefused &&
      !model.exists(token, file) &&
      objectsIn(answer.body).some(({ detail }) => detail === file.error.detail)
    )
      yield { kind: 'the refusal of a hidden upload was shown', evidence: file.stored };
  }
}

export function* judgeAnswer(step, secrets) {
  const { call, answer } = step;
  if (answer.status >= 500) yield { kind: 'the server failed' };
  if (answer.succeeded && call.mayPass === false)
    yield { kind: 'a request passed without the right' };
  if (answer.succeeded && call.tellsTooMuch?.(answer.body))
    yield { kind: 'an answer went beyond the rights' };
  yield* judgeMarkers(step, secrets);
  yield* judgeVerdicts(step);
  for (const shown of objectsIn(answer.body).filter((one) => one.id && one.owner))
    for (const kind of judgeShownFile(step, shown)) yield { kind, evidence: shown.id };
}

/** An answer without what differs between any two: ids, markers, times and links. */
export const outlineOf = ({ status, body }) =>
  JSON.stringify({ status, body }, (key, value) => (['url', 'fields'].includes(key) ? key : value))
    .replace(/\b[\da-z]{26}\b/g, 'ID')
    .replace(/label\d{4}x/g, 'LABEL')
    .replace(/\d{4}-\d\d-\d\dT[\d:.]+Z|\d{8}-\d{6}/g, 'TIME');
