import { hasGrant, type Actor } from '../access/caller.js';
import type { FileRecord } from '../file/record.js';
import { authorize } from './authorize.js';
import type { FileEvent } from './events.js';
import { unmetPrecondition, type Preconditions } from './preconditions.js';
import { showRefusal } from './show.js';
import { transition, type After, type Context, type Transition } from './transition.js';

/** The record to judge an actor by. An event that changes nothing is refused to the same tokens as one that does. */
function recordToJudge(
  file: FileRecord,
  { type }: FileEvent,
  outcome: Transition,
): FileRecord | undefined {
  if (outcome.kind === 'changed') return outcome.record;
  // A review's repeated verdict would look like an edit of the settled file, which a reviewer may not make.
  return outcome.kind === 'unchanged' && type !== 'accept' ? file : undefined;
}

/** What comes of an actor causing an event: `transition`, held to the actor's rights and to what it last saw of the file. */
export function decide<Event extends FileEvent>(
  file: FileRecord,
  event: Event,
  actor: Actor,
  context: Context,
  preconditions: Preconditions = {},
): Transition<After<Event>> {
  const outcome = transition(file, event, context);
  const after = recordToJudge(file, event, outcome);
  const problem =
    (hasGrant(actor) && after ? authorize(actor, file, after) : undefined) ??
    unmetPrecondition(file, preconditions) ??
    (outcome.kind === 'refused' ? outcome.problem : undefined);
  if (!problem) return outcome;
  return {
    kind: 'refused',
    problem: hasGrant(actor) ? showRefusal(actor, file, problem) : problem,
  };
}
