import {
  about,
  drawExpiresIn,
  drawFile,
  drawFolder,
  drawLabels,
  drawQuery,
  drawTags,
  drawView,
  inSeconds,
} from './choices.js';
import * as model from './model.js';
import { isUnder } from './rules.js';

const isTrashed = (file) => model.viewOf(file) === 'trash';
const isStored = (file) => file.status === 'ready';

function drawPatch(draw) {
  const { random, world, token } = draw;
  // Changing the target of a pending replacement is what tells "at the start" from "when it settles".
  const targets = [...world.files.values()]
    .filter(model.isReplacement)
    .map(({ upload }) => upload.target?.id);
  const wantsTarget = random.chance(0.4) && targets.some((id) => world.files.has(id));
  const file = drawFile(
    draw,
    (one) => model.isReady(one) && (!wantsTarget || targets.includes(one.id)),
  );
  const expiresIn = drawExpiresIn(random, 0.3);
  const body = {
    ...drawLabels(draw, file, 0.4),
    ...(random.chance(0.2) && { name: world.markers.label() }),
    ...(file.policy === 'default' &&
      random.chance(0.25) && { visibility: random.pick(['public', 'private']) }),
    ...(expiresIn
      ? { expiresAt: inSeconds(expiresIn) }
      : random.chance(0.2) && { expiresAt: null }),
  };
  const after = {
    ...file,
    ...body,
    expiresAt: body.expiresAt === null ? undefined : (body.expiresAt ?? file.expiresAt),
  };
  const shouldPass =
    model.isReady(file) && model.seesLabels(token, file) && model.mayEdit(token, file, after);
  return { ...about(file), body, shouldPass };
}

/** An action of a batch or a job, with what it needs. */
function drawAction(draw) {
  const { random, token } = draw;
  const actions = ['tag', 'untag', 'move', 'restore', 'trash', 'purge'];
  const scopeOf = (action) => (['trash', 'purge'].includes(action) ? 'delete' : 'write');
  const action = random.pick(random.favour(0.85, actions, (one) => model.has(token, scopeOf(one))));
  const body = {
    action,
    tags: { tag: drawTags(draw), untag: ['shared'] }[action],
    folder: action === 'move' ? drawFolder(draw) : undefined,
  };
  return { body, scope: scopeOf(action) };
}

function drawBatch(draw) {
  const { random, token } = draw;
  const { body, scope } = drawAction(draw);
  const suits = body.action === 'restore' ? isTrashed : model.isReady;
  const named = [...new Set([drawFile(draw, suits), drawFile(draw, suits)])];
  const view = drawView(random, 0.15);
  const selects = (file) => named.includes(file) && (!view || model.viewOf(file) === view);
  const isPlainlyAllowed = (file) =>
    selects(file) &&
    suits(file) &&
    model.seesLabels(token, file) &&
    (scope === 'delete'
      ? model.mayDelete(token, file)
      : model.mayWrite(token, file) && token.rules.write.length === 0);
  return {
    named,
    selects,
    body: { ...body, ids: named.map(({ id }) => id), view },
    shouldPass: named.some(isPlainlyAllowed),
  };
}

function drawJob(draw) {
  const { random, token } = draw;
  const { body, scope } = drawAction(draw);
  const { query, matches } = drawQuery(draw);
  const view = body.action === 'purge' && !query.text ? drawView(random, 0.6) : undefined;
  const selected = view ?? (body.action === 'restore' ? 'trash' : 'ready');
  const takesAll = Object.keys(query).length === 0;
  const all = takesAll ? random.maybe(0.4, [true]) : undefined;
  // A `folder` that was meant as a filter must not leave the job with none.
  const stray = body.action === 'move' ? undefined : random.maybe(0.1, ['inbox']);
  const isUnconfirmed =
    token.strict && scope === 'delete' && selected === 'ready' && takesAll && !all;
  const may = model.has(token, 'read', scope) && !stray && !isUnconfirmed;
  return {
    body: { ...body, ...query, view, all, folder: body.folder ?? stray },
    work: 'jobs',
    selects: (file) => may && model.viewOf(file) === selected && matches(file),
    mayPass: may,
    shouldPass: may,
  };
}

export const CHANGING = [
  { route: 'PATCH /files/{id}', scope: 'write', weight: 12, draw: drawPatch },
  { route: 'POST /files/batch', weight: 6, draw: drawBatch },
  { route: 'POST /jobs', scope: 'read', weight: 3, draw: drawJob },
  {
    route: 'DELETE /files/{id}',
    scope: 'delete',
    weight: 5,
    draw(draw) {
      const purge = draw.random.maybe(0.3, [true]);
      const file = drawFile(draw, purge ? () => true : model.isReady);
      return {
        ...about(file),
        query: { purge },
        shouldPass: isStored(file) && model.mayDelete(draw.token, file),
      };
    },
  },
  {
    route: 'POST /files/{id}/restore',
    scope: 'write',
    weight: 2,
    draw(draw) {
      const file = drawFile(draw, isTrashed);
      const shouldPass =
        isTrashed(file) && model.seesLabels(draw.token, file) && model.mayWrite(draw.token, file);
      return { ...about(file), shouldPass };
    },
  },
  {
    route: 'POST /folders/move',
    scope: 'write',
    weight: 1,
    draw(draw) {
      const [from, to] = draw.random.shuffled(['inbox', 'hr', 'open']);
      const may = model.has(draw.token, 'read', 'write');
      const selects = (file) => model.isReady(file) && isUnder(file, from);
      return { body: { from, to }, work: 'jobs', selects, mayPass: may, shouldPass: may };
    },
  },
];
