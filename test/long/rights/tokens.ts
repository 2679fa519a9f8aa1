import { sign } from '../../support/space.js';
import { SECRET } from '../../support/stack.js';
import { rightsOf } from './model.js';
import { RULES, textsOf, TICKET_7 } from './rules.js';
import { ROLES } from './settings.js';

// A draft is a token's claims, with how it is signed. There are only two subjects, so that each
// has several tokens with different rights.

export const SMALL_ENOUGH = 40;
const ALL = 'read write delete';
const SCOPES = [ALL, ALL, 'read write', 'read write', 'read upload', 'read', 'read delete'];
const SCOPES_WITHOUT_READ = ['upload', 'upload', 'write', 'write delete'];

function drawAllow(random) {
  const rule = random.pick(RULES);
  return random.pick([
    { read: rule, write: rule, delete: rule },
    { read: rule },
    { write: rule, delete: random.pick(RULES) },
    {
      read: random.maybe(0.6, RULES),
      write: random.maybe(0.6, RULES),
      delete: random.maybe(0.6, RULES),
    },
  ]);
}

const drawLimits = (random) => ({
  policies: random.maybe(0.12, [['default'], ['reviewed', 'brief']]),
  maxSize: random.maybe(0.1, [SMALL_ENOUGH]),
  accept: random.maybe(0.1, [['text/*'], ['text/*'], ['image/*']]),
  linkSeconds: random.maybe(0.15, [1200]),
});

const drawWithRules = (random, scopes) => ({
  scope: random.pick(scopes),
  allow: drawAllow(random),
  ...drawLimits(random),
});

function drawWithRole(random, fromIssuer) {
  const unnamed = fromIssuer ? [undefined, 'openid profile'] : [undefined];
  return {
    fromIssuer,
    role: random.maybe(0.8, Object.keys(ROLES)),
    scope: random.pick(random.chance(0.6) ? unnamed : [...SCOPES, ...SCOPES_WITHOUT_READ]),
    ticket: random.maybe(0.8, [7, 8]),
    allow: random.maybe(0.25, [drawAllow(random)]),
    ...drawLimits(random),
  };
}

const drawMistaken = (random) =>
  random.pick([
    { scope: ALL, isForged: true },
    { scope: ALL, role: 'stranger' },
    { scope: 'READ', role: 'manager' },
    { scope: 'read,write', role: 'manager', fromIssuer: true },
  ]);

function drawDrafts(random) {
  const narrow = [
    drawWithRules(random, SCOPES),
    drawWithRules(random, [ALL, 'read write']),
    { scope: 'read write', allow: random.maybe(0.5, [{ write: TICKET_7 }]) },
    { scope: ALL, allow: { read: TICKET_7, write: TICKET_7, delete: random.pick(RULES) } },
    drawWithRules(random, SCOPES_WITHOUT_READ),
    // A drop box, and a token that can write where it cannot read.
    { scope: random.pick(['upload', 'write']), allow: { write: random.pick(RULES) } },
    { scope: random.pick(['read upload', 'read write']), allow: { read: random.pick(RULES) } },
    { scope: random.pick([...SCOPES.slice(2), ...SCOPES_WITHOUT_READ]) },
    drawWithRole(random, false),
    drawWithRole(random, true),
    drawWithRole(random, true),
    {
      scope: random.pick(['admin', 'admin upload', `admin ${ALL}`]),
      allow: random.maybe(0.4, [drawAllow(random)]),
    },
    { scope: random.pick(['read admin', `admin ${ALL}`]), role: 'editor', fromIssuer: true },
    { scope: ALL, isOutsider: true },
    drawMistaken(random),
  ];
  return [
    { sub: 'ada', scope: ALL },
    { sub: 'bo', scope: ALL },
    ...narrow.map((draft) => ({ sub: random.pick(['ada', 'ada', 'ada', 'bo']), ...draft })),
  ];
}

function mint({ fromIssuer, isForged, isOutsider, ...claims }, space, issuer) {
  const payload = { ...claims, space: isOutsider ? `${space}-elsewhere` : space };
  if (!fromIssuer) return sign(payload, isForged ? `not ${SECRET}` : SECRET);
  return issuer.issuer.buildToken({
    scopesOrTransform: (_, usual) => Object.assign(usual, { ...payload, aud: 'stowage' }),
  });
}

/** The tokens of one run, each with its rights in the model. The first two may do everything to files. */
export function drawTokens(random, { setup, space, issuer }) {
  const tokens = drawDrafts(random).map(async (draft, place) => {
    const written = { ...draft, allow: draft.allow && textsOf(draft.allow) };
    return {
      ...rightsOf(draft, setup),
      name: `T${place}`,
      description: JSON.stringify(written),
      bearer: await mint(written, space, issuer),
    };
  });
  return Promise.all(tokens);
}

/** A request without a token. */
export const NOBODY = { ...rightsOf({ isForged: true }, {}), name: 'nobody' };
