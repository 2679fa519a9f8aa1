import { filesIn, inSeconds } from './choices.js';
import * as model from './model.js';
import { POLICIES } from './settings.js';

// What the model expects of an upload, as parts of a call. `step.ts` says what each part means.

const isTargetOf = ({ mayReplace, destination }, file) =>
  mayReplace &&
  (destination.replaces ? file.id === destination.replaces : model.isAt(file, destination));

/** The file that `declared` would give if its bytes were as declared. */
function outcomeOf(token, policy, target, declared) {
  const given = Object.entries(declared).filter(([, value]) => value !== undefined);
  return {
    folder: '',
    tags: [],
    meta: {},
    visibility: 'private',
    policy,
    ...target?.stored,
    ...Object.fromEntries(given),
    ...(declared.expiresIn && { expiresAt: inSeconds(declared.expiresIn) }),
    owner: token.sub,
  };
}

/** For an upload of `declared` by this token, as the space is now. `terms` are the rest of its request. */
export function starting({ world, token }, terms, declared) {
  const { policy = 'default', onConflict, source } = terms;
  const atPath = filesIn(world).filter((file) => onConflict && model.isAt(file, declared));
  const newestInTheWay = atPath
    .filter((file) => model.isInTheWay(token, file))
    .sort((a, b) => (a.id < b.id ? 1 : -1))[0];
  const target = onConflict === 'replace' ? newestInTheWay : world.files.get(declared.replaces);
  const mayReplace = declared.replaces !== undefined || onConflict === 'replace';
  const upload = { ...terms, target, mayReplace, destination: declared };
  const outcome = { ...outcomeOf(token, policy, target, declared), upload };

  const outlastsPolicy = token.strict && declared.expiresIn > POLICIES[outcome.policy].expiresIn;
  const isBackdated = declared.createdAt !== undefined && !model.has(token, 'admin');
  const hasMovedOn = declared.ifRevision !== undefined && declared.ifRevision !== target?.revision;
  const isOtherPolicy = token.strict && terms.policy && target && terms.policy !== target.policy;
  const mayPass = !outlastsPolicy && !isOtherPolicy && !isBackdated && !hasMovedOn;

  return {
    starts: upload,
    selects: (file) => isTargetOf(upload, file),
    hiddenName: atPath.length > 0 && !newestInTheWay ? declared.name : undefined,
    mayPass,
    shouldPass:
      mayPass &&
      model.mayStart(token, outcome, target) &&
      (declared.replaces !== undefined || token.policies.includes(policy)) &&
      !(onConflict === 'refuse' && newestInTheWay) &&
      (!source || (model.isReady(source) && model.seesBytes(token, source))),
  };
}

/** For a call that lets the pending upload `file` settle. */
export const settling = (file) => ({
  settles: file,
  selects: (other) => isTargetOf(file.upload, other),
});
