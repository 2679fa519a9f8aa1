import { about, ABSENT_ID, drawFile, drawQuery, drawView, filesIn } from './choices.js';
import * as model from './model.js';
import { isUnder } from './rules.js';
import { NOBODY } from './tokens.js';

const allowedIf = (may) => ({ mayPass: may, shouldPass: may });
const isServedTo = (token, file) => model.isReady(file) && model.seesBytes(token, file);
const drawRevision = (random, file) =>
  file.revision > 1 ? random.maybe(0.5, [file.revision - 1]) : undefined;

const visibleIn = ({ world, token }, view) =>
  filesIn(world).filter((file) => model.viewOf(file) === view && model.exists(token, file));

function drawListing(draw) {
  const { query, matches } = drawQuery(draw);
  const view = (query.text ? undefined : drawView(draw.random, 0.6)) ?? 'ready';
  const sort = query.text ? undefined : draw.random.maybe(0.3, ['name', '-size']);
  return {
    parameters: { ...query, view, sort, count: true, limit: draw.random.pick([2, 50]) },
    tellsTooMuch: ({ total }) => total.value > visibleIn(draw, view).filter(matches).length,
    ...allowedIf(model.has(draw.token, 'read')),
  };
}

function drawPath(draw) {
  const { token, world } = draw;
  const file = drawFile(draw);
  const there = filesIn(world).filter(
    (one) => model.isReady(one) && one.folder === file.folder && one.name === file.name,
  );
  return {
    path: file.folder ? `${file.folder}/${file.name}` : file.name,
    hiddenName: there.some((one) => model.exists(token, one)) ? undefined : file.name,
    ...allowedIf(there.some((one) => isServedTo(token, one))),
  };
}

function drawContent(draw) {
  const token = draw.isTokenFixed || draw.random.chance(0.8) ? draw.token : NOBODY;
  const file = drawFile(draw);
  const revision = drawRevision(draw.random, file);
  return {
    ...about(file),
    // A public file is no secret, so it need not pass for an absent one.
    ...(model.isPublic(file) && { named: undefined }),
    token,
    query: { revision },
    shouldPass: isServedTo(token, file) && !revision,
  };
}

function drawLink(draw) {
  const { random, token } = draw;
  const file = drawFile(draw);
  const body = { expiresIn: random.maybe(0.5, [300, 3600]), revision: drawRevision(random, file) };
  const may = isServedTo(token, file) && (body.expiresIn ?? 0) <= token.linkSeconds;
  return {
    ...about(file),
    body,
    mayPass: may,
    shouldPass: may && !body.revision,
    // A link's end is rounded up to a whole second.
    tellsTooMuch: ({ expiresAt }) =>
      Date.parse(expiresAt) > Date.now() + (token.linkSeconds + 1) * 1000,
  };
}

/** The path of a link that the observer was given at some time, without its signature. */
function drawRelay({ random, world }) {
  const linked = [...random.pick(world.steps).after.values()].filter((file) => file.url);
  const file = random.pick(random.favour(0.7, linked, model.isPublic));
  if (!file) return undefined;
  const now = world.files.get(file.id);
  return {
    token: NOBODY,
    params: { path: new URL(file.url).pathname.slice(1) },
    shouldPass: model.isPublic(file) && now?.url === file.url,
  };
}

function drawExport(draw) {
  const { random, token } = draw;
  const format = random.pick(['csv', 'zip']);
  const view = format === 'zip' ? random.maybe(0.5, ['trash']) : drawView(random, 0.5);
  const named = random.maybe(0.3, [[drawFile(draw)]]);
  const { filter } = drawQuery(draw).query;
  const columns =
    format === 'csv' ? ['id', 'name', 'folder', 'tags', 'meta.note', 'sha256'] : undefined;
  const needsWrite = format === 'zip' && view === 'trash';
  return {
    named,
    body: { format, view, columns, ...(named ? { ids: [named[0].id] } : { filter }) },
    work: 'exports',
    ...allowedIf(model.has(token, 'read') && (!needsWrite || model.has(token, 'write'))),
  };
}

/** A call about a job or an export that an earlier step started. */
function aboutWork({ random, world, token: drawn, isTokenFixed }, kind) {
  const started = world.steps.filter(
    ({ call, answer, token }) => call.work === kind && answer.succeeded && token.isInSpace,
  );
  const recalls = random.pick(started);
  if (!recalls) return { token: drawn, params: { id: ABSENT_ID }, mayPass: false };
  const token = isTokenFixed || random.chance(0.7) ? drawn : recalls.token;
  return {
    token,
    params: { id: recalls.answer.body.id },
    recalls,
    mayPass: model.seesWorkOf(token, recalls.token),
    shouldPass: token === recalls.token && !recalls.isRemoved,
  };
}

function drawExportRemoval(draw) {
  const call = aboutWork(draw, 'exports');
  const { token, recalls } = call;
  return {
    ...call,
    mayPass: call.mayPass && (token.sub === recalls.token.sub || model.has(token, 'delete')),
    onSuccess: () => (recalls.isRemoved = true),
  };
}

/** A route that reads one file. `isAllowed` says for whom it is plainly meant. */
const readingOne = (route, isAllowed, weight = 2) => ({
  route,
  scope: 'read',
  weight,
  draw(draw) {
    const file = drawFile(draw, draw.random.pick([model.isReady, () => true]));
    return { ...about(file), shouldPass: model.isReady(file) && isAllowed(draw.token, file) };
  },
});

export const READING = [
  { ...readingOne('GET /files/{id}', model.seesLabels, 6), scope: undefined },
  readingOne('GET /files/{id}/history', model.seesBytes, 3),
  readingOne('GET /files/{id}/revisions', model.seesBytes),
  readingOne('GET /files/{id}/data', model.seesBytes),
  readingOne(
    'GET /files/{id}/text',
    (token, file) => model.seesBytes(token, file) && Boolean(file.text),
  ),
  { route: 'GET /files/{id}/content', weight: 4, draw: drawContent },
  { route: 'POST /files/{id}/links', scope: 'read', weight: 2, draw: drawLink },
  { route: 'GET /links/{path}', isOpen: true, weight: 3, draw: drawRelay },
  {
    route: 'GET /paths/{path}',
    scope: 'read',
    weight: 2,
    draw(draw) {
      const { path, ...call } = drawPath(draw);
      return { ...call, params: { path } };
    },
  },
  {
    route: 'GET /paths',
    scope: 'read',
    weight: 2,
    draw(draw) {
      const { path, ...call } = drawPath(draw);
      return { ...call, query: { path } };
    },
  },
  {
    route: 'GET /files',
    scope: 'read',
    weight: 5,
    draw(draw) {
      const { parameters, ...call } = drawListing(draw);
      return { ...call, query: parameters };
    },
  },
  {
    route: 'POST /files/query',
    scope: 'read',
    weight: 2,
    draw(draw) {
      const { parameters, ...call } = drawListing(draw);
      return { ...call, body: parameters };
    },
  },
  {
    route: 'GET /folders',
    scope: 'read',
    weight: 2,
    draw: (draw) => ({
      query: { parent: draw.random.maybe(0.7, ['inbox', 'hr', 'open']) },
      tellsTooMuch: ({ items }) =>
        items.some(({ path }) => !visibleIn(draw, 'ready').some((file) => isUnder(file, path))),
      ...allowedIf(model.has(draw.token, 'read')),
    }),
  },
  {
    route: 'GET /facets',
    scope: 'read',
    weight: 2,
    draw: (draw) => ({
      tellsTooMuch: ({ files }) => files > visibleIn(draw, 'ready').length,
      ...allowedIf(model.has(draw.token, 'read')),
    }),
  },
  { route: 'POST /exports', scope: 'read', weight: 3, draw: drawExport },
  {
    route: 'GET /exports/{id}',
    scope: 'read',
    weight: 3,
    draw: (draw) => aboutWork(draw, 'exports'),
  },
  { route: 'DELETE /exports/{id}', scope: 'read', weight: 1, draw: drawExportRemoval },
  { route: 'GET /jobs/{id}', scope: 'read', weight: 2, draw: (draw) => aboutWork(draw, 'jobs') },
];
