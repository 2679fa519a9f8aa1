import * as model from './model.js';
import { FILTERS } from './rules.js';
import { DAY } from './settings.js';

// What the steps draw. Left to chance, nearly every request would fail its first check, so the
// draws lean towards requests that are allowed, and towards those that only just are not.

export const ABSENT_ID = '01m00000000000000000000000';

export const filesIn = (world) => [...world.files.values()];

/** Mostly one of the files that `suits`: often one that the token sees, and often a hidden one. */
export function drawFile({ random, world, token }, suits = model.isReady) {
  const suitable = random.favour(0.9, filesIn(world), suits);
  const wantsVisible = random.chance(0.7);
  return random.pick(
    random.favour(1, suitable, (file) => model.exists(token, file) === wantsVisible),
  );
}

/** The part of a call that names one file in its path. */
export const about = (file, params) => ({
  params: { id: file.id, ...params },
  named: [file],
  selects: ({ id }) => id === file.id,
});

export const drawExpiresIn = (random, odds) => random.maybe(odds, [2 * DAY, 5 * DAY, 30 * DAY]);
export const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();

export const drawContent = ({ random, world }, size) =>
  world.markers.content(size, random.chance(0.15));

export function drawFolder({ random, world }) {
  const top = random.pick(['inbox', 'inbox', 'hr', 'open']);
  return random.chance(0.5) ? `${top}/${world.markers.label()}` : top;
}

export const drawTags = ({ random, world }) => [
  world.markers.label(),
  ...(random.chance(0.5) ? ['shared'] : []),
];

const drawMeta = ({ random, world }) => ({
  note: world.markers.label(),
  ticket: random.pick([7, 7, 7, 8, 8, 9, [7, 8], [7, 9]]),
});

/**
 * Labels to lay over `base`, each with these odds. They mostly suit the write rule, as it is read
 * without `strict`, and now and then take the file out of the token's sight.
 */
export function drawLabels(draw, base, odds = 1) {
  const { random, token } = draw;
  const candidates = Array.from({ length: 5 }, () => ({
    ...(random.chance(odds) && { folder: drawFolder(draw) }),
    ...(random.chance(odds) && { tags: drawTags(draw) }),
    ...(random.chance(odds) && { meta: drawMeta(draw) }),
  }));
  const lenient = { ...token, strict: false };
  const suits = (labels) => model.covers(lenient, 'write', { ...base, ...labels });
  const isHidden = (labels) => !model.covers(token, 'read', { ...base, ...labels });
  return random.pick(random.favour(0.3, random.favour(0.85, candidates, suits), isHidden));
}

/** A query, and the files that it may select. Its words are markers of any file, hidden or not. */
export function drawQuery(draw) {
  const { random } = draw;
  const file = drawFile(draw);
  const filter = random.pick(FILTERS);
  return random.pick([
    { query: {}, matches: () => true },
    { query: { filter: filter.text }, matches: (one) => filter.holds(one, {}) },
    { query: { filter: filter.text }, matches: (one) => filter.holds(one, {}) },
    { query: { q: file.name }, matches: (one) => one.name === file.name },
    { query: { text: file.content ?? 'nothing' }, matches: (one) => one.content === file.content },
  ]);
}

export const drawView = (random, odds) =>
  random.maybe(odds, ['ready', 'trash', 'pending', 'rejected']);
