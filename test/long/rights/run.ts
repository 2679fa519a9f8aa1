import { filesIn } from './choices.js';
import { newMarkers } from './markers.js';
import { has, isReady } from './model.js';
import { newObserver } from './observer.js';
import { randomFrom } from './random.js';
import { play } from './step.js';
import { CHANGING } from './steps-changing.js';
import { CONTINUING } from './steps-continuing.js';
import { GENERAL } from './steps-general.js';
import { READING } from './steps-reading.js';
import { drawSupply, STARTING } from './steps-starting.js';
import { drawTokens, NOBODY } from './tokens.js';

/**
 * Each kind of step: its `route`, the `scope` that this needs, how often a run takes it, and how its
 * call is drawn. `isOpen` marks a route without a token, and `isRoute: false` a step that is not a
 * route of its own.
 */
export const KINDS = [...STARTING, ...CONTINUING, ...CHANGING, ...READING, ...GENERAL];

const FEWEST_READY_FILES = 6;

/** Every kind by its weight, and some once more with a token that has no business there. */
function drawDeck(random, run) {
  const usual = KINDS.flatMap((kind) => Array(kind.weight).fill({ kind }));
  const guarded = KINDS.filter(({ isRoute = true, isOpen }) => isRoute && !isOpen);
  const unfit = guarded.filter((_, place) => (place + run) % 3 === 0);
  return random.shuffled([...usual, ...unfit.map((kind) => ({ kind, isUnfit: true }))]);
}

function drawToken(random, tokens, { kind: { scope }, isUnfit }) {
  const fits = (token) => token.isValid && (!scope || has(token, scope));
  if (isUnfit) return random.pick([NOBODY, ...tokens.filter((token) => !fits(token))]);
  return random.pick(random.favour(0.95, tokens, fits));
}

/** One run: a fresh space, its tokens, and a sequence of steps. It gives those, and what they violated. */
export async function playRun({ stack, setup, issuer, seed, run }) {
  const markers = newMarkers();
  const observer = newObserver(stack, markers);
  const { space } = observer;
  const world = {
    run,
    setup,
    space,
    apiUrl: stack.url,
    markers,
    observer,
    tokens: await drawTokens(randomFrom(seed, run, 'tokens'), { setup, space, issuer }),
    files: new Map(),
    /** Every marker, id and hash that a file has had. */
    secrets: new Set(),
    uploadUrls: [],
    downloads: new Map(),
    steps: [],
    violations: [],
  };

  try {
    for (const [place, card] of drawDeck(randomFrom(seed, run, 'deck'), run).entries()) {
      const random = randomFrom(seed, run, place);
      for (let ready = filesIn(world).filter(isReady).length; ready < FEWEST_READY_FILES; ready++) {
        const call = drawSupply({ random, world });
        await play(world, 'POST /files', call.token, call);
      }
      const token = drawToken(random, world.tokens, card);
      const call = card.kind.draw({ random, world, token, isTokenFixed: card.isUnfit });
      if (call) await play(world, call.route ?? card.kind.route, call.token ?? token, call);
    }
    // The last snapshot covers the GETs at the end.
    await play(world, 'GET /health', NOBODY, { isLast: true });
  } catch (error) {
    world.violations.push({
      kind: 'the run broke off',
      evidence: error.stack,
      step: world.steps.at(-1),
    });
  }
  return world;
}
