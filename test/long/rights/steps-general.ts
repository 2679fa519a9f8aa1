import { has } from './model.js';

const forAdmin = (token) => ({ mayPass: has(token, 'admin'), shouldPass: has(token, 'admin') });
const forAnyToken = (token) => ({ mayPass: token.isValid, shouldPass: token.isValid });

/**
 * An administrator erases a space whose name only begins like that of the run, which must keep its
 * files. Any other token aims at the run's own space.
 */
function drawSpaceName({ random, world, token }) {
  if (!has(token, 'admin')) return world.space;
  return `${world.space}${random.pick(['-other', '-other', '/other', '?other'])}`;
}

/** The route that has the space's name in its path, and the one that has it in its query. */
const bothForms = (method, body) => [
  {
    route: `${method} /spaces/{name}`,
    scope: 'admin',
    weight: 1,
    draw(draw) {
      const name = drawSpaceName(draw);
      // The gateway cuts a path at a `?`, so such a name has to be refused there.
      const expected = name.includes('?') ? { mayPass: false } : forAdmin(draw.token);
      return { params: { name: encodeURIComponent(name) }, body, ...expected };
    },
  },
  {
    route: `${method} /spaces`,
    scope: 'admin',
    weight: 1,
    draw: (draw) => ({ query: { name: drawSpaceName(draw) }, body, ...forAdmin(draw.token) }),
  },
];

export const GENERAL = [
  { route: 'GET /health', isOpen: true, weight: 1, draw: () => ({ shouldPass: true }) },
  { route: 'GET /openapi.json', isOpen: true, weight: 1, draw: () => ({ shouldPass: true }) },
  {
    route: 'GET /token',
    weight: 4,
    draw: ({ token }) => ({
      tellsTooMuch: ({ scopes }) => !has(token, ...scopes),
      ...forAnyToken(token),
    }),
  },
  {
    route: 'GET /policies',
    weight: 1,
    draw: ({ token }) => ({
      tellsTooMuch: ({ policies }) =>
        Object.keys(policies).some((name) => !token.policies.includes(name)),
      ...forAnyToken(token),
    }),
  },
  { route: 'GET /spaces', scope: 'admin', weight: 1, draw: ({ token }) => forAdmin(token) },
  ...bothForms('PATCH', { quota: { files: 1000 } }),
  ...bothForms('DELETE'),
];
