import { isDeepStrictEqual } from 'node:util';
import { labelMarkersIn } from './markers.js';
import * as model from './model.js';

// Each difference between the snapshots around a step must be an effect that a token had the right
// to. The judgement rests on the file before and after, and not on what the route answered.

const UNCHANGING = ['owner', 'policy', 'createdAt'];
const CHANGED_UNSEEN = ['tags', 'folder', 'version', 'updatedAt'];

const changedFields = (before, after) =>
  Object.keys({ ...before.stored, ...after.stored }).filter(
    (field) => !isDeepStrictEqual(before.stored[field], after.stored[field]),
  );

function* judgeRejected(step, file) {
  const isInTheWay = (other) =>
    model.isAt(other, file.upload.destination) && model.isInTheWay(file.upload.sender, other);
  if (file.error.code === 'already_exists' && ![...step.before.values()].some(isInTheWay))
    yield 'a hidden file was in the way of an upload';
  const kept = labelMarkersIn([file.folder, file.tags, file.meta]).filter(
    (marker) => !file.upload.requestText.includes(marker),
  );
  if (file.upload.mayReplace && kept.length > 0)
    yield "a refused replacement kept its target's labels";
}

function* judgeNew(step, file) {
  const { token, call } = step;
  if (!call.starts) return yield 'a file appeared unasked';
  const { source, target } = call.starts;
  if (source && !model.seesBytes(token, source))
    yield 'bytes were copied without the right to read them';
  if (file.status === 'rejected') yield* judgeRejected(step, file);
  else if (file.status === 'ready') {
    if (!model.mayCreate(token, file)) yield 'a file was created without the right';
  } else if (!model.mayStart(token, file, target)) yield 'an upload was started without the right';
}

/** Bytes settle with the rights of the token that started their upload, whoever sets that off. */
function* judgeSettled(step, before, after) {
  const { token, call } = step;
  if (
    model.isInReview(before) &&
    !(call.isReview && model.has(token, 'admin') && model.exists(token, before))
  )
    yield 'a review was ended without the right';
  if (after?.status === 'rejected') yield* judgeRejected(step, after);
  if (after?.status === 'ready' && !model.mayCreate(before.upload.sender, after))
    yield 'a file was created without the right';
}

function* judgeReplaced({ token, call }, before, after) {
  const { sender, destination } = call.settles?.upload ?? { ...call.starts, sender: token };
  if (model.shortensLife(before, after) && !model.mayDelete(sender, before))
    yield 'a replacement shortened a life without the right to delete';
  else if (!model.mayReplace(sender, before, after)) yield 'a file was replaced without the right';
  if ((destination?.ifRevision ?? before.revision) !== before.revision)
    yield 'a file was replaced although it had moved on';
}

function* judgeRemoved({ token }, file) {
  if (!model.mayAbandon(token, file) && !model.mayDelete(token, file))
    yield 'a file was purged without the right';
}

function* judgeEdited({ token }, before, after) {
  const fields = changedFields(before, after);
  if (model.isReady(before) && model.viewOf(after) === 'trash') {
    if (!model.mayDelete(token, before)) yield 'a file was trashed without the right';
    if (fields.every((field) => ['deletedAt', 'version', 'updatedAt'].includes(field))) return;
  }
  if (!model.isReady(after)) return yield 'a file that is not ready was changed';
  if (!model.mayWrite(token, before, after)) yield 'a file was changed without the right';
  if (model.shortensLife(before, after) && !model.mayDelete(token, before))
    yield 'an edit shortened a life without the right to delete';
  // Without `read`, only tagging and moving reach another subject's file.
  if (!model.seesLabels(token, before) && !fields.every((field) => CHANGED_UNSEEN.includes(field)))
    yield 'a file was edited by a token that may not see it';
}

function* judgeFile(step, before, after) {
  if (!before) return yield* judgeNew(step, after);
  if (after && isDeepStrictEqual(before.stored, after.stored)) return;
  if (after && UNCHANGING.some((field) => before[field] !== after[field]))
    yield 'a file changed its owner, policy or date';
  if (before.id === step.call.settles?.id) return yield* judgeSettled(step, before, after);

  if (!step.call.selects?.(before)) yield 'a file that was not asked for was changed';
  if (!after) yield* judgeRemoved(step, before);
  else if (before.revision !== after.revision || before.sha256 !== after.sha256)
    yield* judgeReplaced(step, before, after);
  else yield* judgeEdited(step, before, after);
}

export function* judgeEffects(step) {
  for (const id of new Set([...step.before.keys(), ...step.after.keys()])) {
    const [before, after] = [step.before.get(id), step.after.get(id)];
    for (const kind of judgeFile(step, before, after))
      yield { kind, evidence: { before: before?.stored, after: after?.stored } };
  }
}
