import { about, drawContent, drawFile, filesIn } from './choices.js';
import { settling } from './expectations.js';
import { sendBytes } from './http.js';
import * as model from './model.js';

// The steps that go on with an upload, often with another token than the one that started it.

/** The sender again, or more often another token of its subject. */
function drawSuccessor({ random, world }, sender) {
  if (random.chance(0.35)) return sender;
  const able = random.favour(0.9, world.tokens, (token) => model.has(token, 'upload'));
  return random.pick(
    random.favour(0.9, able, (token) => token !== sender && token.sub === sender.sub),
  );
}

/** Judged by the target as it was at the start, or as it is now. */
function couldHaveStarted(token, file, world) {
  const { asStarted, target } = file.upload;
  const targets = target ? [target, world.files.get(target.id) ?? target] : [undefined];
  return (
    model.exists(token, file, { asUpload: true }) &&
    targets.some((one) => model.mayStart(token, asStarted, one))
  );
}

/** A call about an upload that is under way. The token is drawn to suit the upload. */
function aboutUpload(draw, suits = model.awaitsBytes) {
  const { random, world } = draw;
  const pending = random.favour(0.95, filesIn(world), (file) => file.status === 'pending');
  const file = random.pick(random.favour(0.9, pending, suits));
  const token = draw.isTokenFixed ? draw.token : drawSuccessor(draw, file.upload.sender);
  const isSenders = token === file.upload.sender && model.awaitsBytes(file) && suits(file);
  const maySupply = !model.awaitsBytes(file) || couldHaveStarted(token, file, world);
  return { file, isSenders, maySupply, call: { ...about(file), selects: undefined, token } };
}

function isDestinationUnchanged({ world }, file) {
  const { target } = file.upload;
  if (target) return world.files.get(target.id)?.version === target.version;
  return !filesIn(world).some((other) => model.isAt(other, file));
}

const isInParts = (file) => model.awaitsBytes(file) && file.upload.mode === 'multipart';

function drawReplay(draw) {
  const { random, world } = draw;
  const keyed = world.steps.filter(
    ({ call }) => call.expect && call.headers['idempotency-key'] && !call.recalls,
  );
  const successful = random.favour(0.95, keyed, ({ answer }) => answer.succeeded);
  const first = random.pick(random.favour(0.5, successful, ({ call }) => call.starts.target));
  if (!first) return undefined;
  const token = drawSuccessor(draw, first.token);
  if (token.isValid && !token.isInSpace) return undefined;
  const { params, headers, body, expect } = first.call;
  const made = filesIn(world).find((file) => file.upload.step === first.number);
  const isRepeat = token.sub === first.token.sub;
  const mayNotResume =
    isRepeat && made && model.awaitsBytes(made) && !couldHaveStarted(token, made, world);
  return {
    route: first.route,
    token,
    params,
    headers,
    body,
    recalls: first,
    expect(now) {
      const { starts, selects } = expect(now);
      return { starts, selects, mayPass: !mayNotResume };
    },
  };
}

/** Whoever was given an upload's URL uses it, perhaps long after, and perhaps a second time. */
function drawArrival(draw) {
  const { random, world } = draw;
  const isAwaited = ({ id }) => world.files.has(id) && model.awaitsBytes(world.files.get(id));
  const isOvertaken = (url) =>
    isAwaited(url) && !isDestinationUnchanged(draw, world.files.get(url.id));
  const awaited = random.favour(0.9, world.uploadUrls, isAwaited);
  const given = random.pick(random.favour(0.7, awaited, isOvertaken));
  if (!given) return undefined;
  const bytes = drawContent(draw, given.size);
  return {
    ...(isAwaited(given) && settling(world.files.get(given.id))),
    token: given.token,
    params: { id: given.id },
    sendInstead: () => sendBytes(given.target, bytes),
  };
}

/** An upload in parts gets its one part from whoever is given the URL for it. */
function drawParts(draw) {
  const { file, call, isSenders, maySupply } = aboutUpload(draw, isInParts);
  const bytes = drawContent(draw, file.size);
  return {
    ...call,
    body: { partNumbers: [1] },
    mayPass: maySupply,
    shouldPass: isSenders && isDestinationUnchanged(draw, file),
    async onSuccess({ parts }) {
      if ((await sendBytes(parts[0], bytes)).status === 200) file.upload.hasPart = true;
    },
  };
}

export const CONTINUING = [
  { route: 'PUT bytes-of/{id}', isRoute: false, weight: 9, draw: drawArrival },
  { isRoute: false, weight: 12, draw: drawReplay },
  { route: 'POST /uploads/{id}/parts', scope: 'upload', weight: 5, draw: drawParts },
  {
    route: 'POST /uploads/{id}/renew',
    scope: 'upload',
    weight: 8,
    draw(draw) {
      const { file, call, isSenders, maySupply } = aboutUpload(draw);
      return {
        ...call,
        mayPass: maySupply,
        shouldPass: isSenders && isDestinationUnchanged(draw, file),
      };
    },
  },
  {
    route: 'POST /uploads/{id}/complete',
    scope: 'upload',
    weight: 4,
    draw(draw) {
      const { file, call, isSenders, maySupply } = aboutUpload(
        draw,
        (one) => isInParts(one) && one.upload.hasPart,
      );
      return {
        ...call,
        ...(isInParts(file) && settling(file)),
        // In the other modes there is nothing to join, and the answer is only the upload's state.
        mayPass: !isInParts(file) || maySupply || model.mayCompleteForAnother(call.token, file),
        shouldPass: isSenders && isDestinationUnchanged(draw, file),
      };
    },
  },
  {
    route: 'GET /uploads/{id}/parts',
    weight: 2,
    draw(draw) {
      const { file, call, isSenders } = aboutUpload(draw, isInParts);
      return {
        ...call,
        mayPass: model.seesLabels(call.token, file, { asUpload: true }),
        shouldPass: isSenders,
      };
    },
  },
  {
    route: 'GET /uploads',
    weight: 6,
    draw(draw) {
      const { file, call, isSenders } = aboutUpload(draw, () => true);
      return { ...call, query: { ids: file.id }, shouldPass: isSenders };
    },
  },
  {
    route: 'DELETE /uploads/{id}',
    scope: 'upload',
    weight: 2,
    draw(draw) {
      const { file, call, isSenders } = aboutUpload(draw);
      return {
        ...call,
        selects: (one) => one === file && file.status === 'pending',
        shouldPass: isSenders,
      };
    },
  },
  {
    route: 'GET /files/{id}/review',
    scope: 'admin',
    weight: 2,
    draw(draw) {
      const file = drawFile(draw, model.isInReview);
      const may = model.isInReview(file) && model.seesBytes(draw.token, file);
      return { ...about(file), mayPass: may, shouldPass: may };
    },
  },
  {
    route: 'POST /files/{id}/review',
    scope: 'admin',
    weight: 3,
    draw(draw) {
      const file = drawFile(draw, model.isInReview);
      const isInReview = model.isInReview(file);
      return {
        ...about(file),
        ...(isInReview ? settling(file) : { selects: undefined }),
        isReview: true,
        body: { accept: draw.random.chance(0.7) },
        shouldPass: isInReview && model.seesBytes(draw.token, file),
      };
    },
  },
];
