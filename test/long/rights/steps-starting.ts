import { about, drawContent, drawExpiresIn, drawFile, drawLabels, filesIn } from './choices.js';
import { starting } from './expectations.js';
import * as model from './model.js';
import { DAY } from './settings.js';
import { SMALL_ENOUGH } from './tokens.js';

// The steps that start an upload. Copying and restoring a revision are uploads too.

const drawSize = (random) => (random.chance(0.8) ? SMALL_ENOUGH : SMALL_ENOUGH + 1);
const drawKey = ({ random, world }) => ({
  'idempotency-key': random.maybe(0.6, [`key-${world.steps.length}`]),
});

/** Where an upload goes: to a new name, onto a file by its id, or to a name that is taken. */
function drawDestination(draw) {
  const { random, world, token } = draw;
  const name = world.markers.label();
  const fresh = { owner: token.sub, type: 'text/plain' };
  const ways = model.has(token, 'write')
    ? ['new', 'id', 'id', 'name', 'name']
    : ['new', 'new', 'name', 'name', 'name', 'id'];
  // Only this space is watched, so a token of another must not create files in its own.
  const way = token.isValid && !token.isInSpace ? 'id' : (draw.way ?? random.pick(ways));

  if (way === 'new') {
    const onConflict = random.maybe(0.3, ['replace', 'refuse']);
    return { onConflict, declared: { name, ...drawLabels(draw, fresh) } };
  }
  if (way === 'id') {
    const other = drawFile(draw);
    const ifRevision = random.maybe(0.2, [other.revision ?? 1, 1]);
    const labels = drawLabels(draw, other, 0.2);
    return { named: [other], declared: { name, ...labels, replaces: other.id, ifRevision } };
  }
  const wantsUnknown = random.chance(0.5);
  const isUnknown = (file) => !model.isInTheWay(token, file);
  // Taking the name of a pending upload puts a file in its way after it has started.
  const others = random.favour(
    1,
    filesIn(world),
    random.chance(0.85) ? model.isReady : model.awaitsBytes,
  );
  const other = random.pick(random.favour(1, others, (file) => isUnknown(file) === wantsUnknown));
  const replaces = random.chance(model.has(token, 'write') ? 0.6 : 0.1);
  const labels = drawLabels(draw, other, replaces ? 0.3 : 1);
  return {
    onConflict: replaces ? 'replace' : 'refuse',
    declared: { ...labels, name: other.name, folder: other.folder },
  };
}

function drawUpload(draw, isInline) {
  const { random, world } = draw;
  const { onConflict, named, declared: placed } = drawDestination(draw);
  const policy = placed.replaces ? undefined : random.maybe(0.3, ['reviewed', 'reviewed', 'brief']);
  const declared = {
    ...placed,
    type: 'text/plain',
    size: drawSize(random),
    visibility: policy ? undefined : random.maybe(0.2, ['public']),
    expiresIn: drawExpiresIn(random, placed.replaces || onConflict === 'replace' ? 0.5 : 0.2),
    // A wrong checksum has the bytes refused.
    sha256: random.maybe(0.15, ['0'.repeat(64)]),
    createdAt: random.maybe(0.03, [new Date(Date.UTC(2020, 0, world.steps.length)).toISOString()]),
  };
  const bytes = isInline ? drawContent(draw, declared.size) : undefined;
  const mode = isInline ? undefined : random.maybe(0.45, ['form', 'multipart', 'multipart']);
  const body = {
    policy,
    onConflict,
    mode,
    files: [{ ...declared, data: bytes?.toString('base64') }],
  };
  const expect = (now) => {
    const expected = starting(now, { policy, onConflict, mode, hasBytes: isInline }, declared);
    const isSound = !isInline || (!declared.sha256 && bytes[0] !== 0);
    return { ...expected, shouldPass: expected.shouldPass && isSound };
  };
  return { named, body, headers: drawKey(draw), expect };
}

/** An upload to a name that is taken, by a token that does not see every file. */
function drawClash(draw) {
  const { random, world } = draw;
  const uploaders = world.tokens.filter((token) => token.isInSpace && model.has(token, 'upload'));
  const isNarrow = random.pick([
    model.hasReadRule,
    (token) => !model.has(token, 'read') && token.rules.write.length > 0,
  ]);
  const token = random.pick(random.favour(1, uploaders, isNarrow));
  const isInline = random.chance(0.3);
  const call = drawUpload({ ...draw, token, way: 'name' }, isInline);
  return { ...call, token, route: isInline ? 'POST /files' : 'POST /uploads' };
}

/** For an upload of the stored bytes of `source`. */
const fromStored = (source, declared) => (now) =>
  starting(
    now,
    { policy: source.policy, source: now.world.files.get(source.id), hasBytes: true },
    declared,
  );

function drawCopy(draw) {
  const { random, world, token } = draw;
  const source = drawFile(draw);
  const body = {
    name: world.markers.label(),
    ...drawLabels(draw, { ...source, owner: token.sub }, 0.5),
    expiresIn: random.maybe(0.2, [2 * DAY, null]),
  };
  const { folder, tags, meta, visibility, size, type } = source;
  const declared = { folder, tags, meta, visibility, size, type, ...body };
  return { ...about(source), body, headers: drawKey(draw), expect: fromStored(source, declared) };
}

function drawRestore(draw) {
  const { random } = draw;
  const file = drawFile(
    draw,
    (one) => model.isReady(one) && (one.revision > 1 || random.chance(0.3)),
  );
  const revision = Math.max(1, (file.revision ?? 1) - random.pick([0, 1, 1]));
  const isStale = file.version > 1 && random.chance(0.2);
  const headers = { ...drawKey(draw), 'if-match': isStale ? '"1"' : undefined };
  const expect = (now) => {
    const expected = fromStored(file, { replaces: file.id })(now);
    if (isStale) return { ...expected, selects: () => false, shouldPass: false };
    // An earlier content may be gone, or of another size or type.
    return { ...expected, shouldPass: expected.shouldPass && revision === file.revision };
  };
  return { ...about(file, { revision }), headers, expect };
}

/** A plain upload by a token without rules, to give the other steps files to work on. */
export function drawSupply(draw) {
  const { random, world } = draw;
  const token = random.pick(world.tokens.slice(0, 2));
  const policy = filesIn(world).some(model.isInReview) ? random.maybe(0.15, ['brief']) : 'reviewed';
  const declared = {
    name: world.markers.label(),
    ...drawLabels({ ...draw, token }, {}),
    type: 'text/plain',
    size: SMALL_ENOUGH,
    visibility: policy ? undefined : random.maybe(0.25, ['public']),
    expiresIn: random.maybe(0.2, [5 * DAY]),
  };
  const data = world.markers.content(declared.size, false).toString('base64');
  const expected = starting({ world, token }, { policy, hasBytes: true }, declared);
  const body = { policy, files: [{ ...declared, data }] };
  return { ...expected, token, body };
}

export const STARTING = [
  { route: 'POST /uploads', scope: 'upload', weight: 18, draw: (draw) => drawUpload(draw, false) },
  { route: 'POST /files', scope: 'upload', weight: 13, draw: (draw) => drawUpload(draw, true) },
  { route: 'POST /files/{id}/copy', scope: 'upload', weight: 3, draw: drawCopy },
  {
    route: 'POST /files/{id}/revisions/{revision}/restore',
    scope: 'write',
    weight: 3,
    draw: drawRestore,
  },
  { isRoute: false, weight: 7, draw: drawClash },
];
