import pMap from 'p-map';
import type { BatchRequest, Refusal } from '../../contract/file.js';
import { SECOND } from '../../contract/limits.js';
import { checkBatchSize, Problem } from '../../contract/problem.js';
import { log } from '../../platform/aws/log.js';
import { requireScope, type Caller } from '../../rules/access/caller.js';
import { eventFor, scopeFor, unusedArgumentOf } from './actions.js';
import { change, type Changed } from './change.js';
import type { Changing } from './follow-up.js';

/** A function that is stopped at its timeout cannot say which files it has changed. */
const TIME_TO_BEGIN = 20 * SECOND;
const NOT_REACHED: Refusal = {
  code: 'unavailable',
  detail: 'The call ran out of time before it came to this file. Try again.',
};

type Outcome = { changed?: Changed; error?: Refusal };

export async function applyBatch(
  services: Changing,
  caller: Caller,
  request: BatchRequest,
): Promise<(Outcome & { id: string })[]> {
  requireScope(caller, scopeFor(request.action));
  checkBatchSize(request.ids.length, 'ids');
  const param = services.settings.strict && unusedArgumentOf(request);
  if (param) {
    const detail = `The action "${request.action}" takes no ${param}. It is applied to all of the ids.`;
    throw new Problem('invalid_request', detail, { param });
  }
  const event = eventFor(request);
  const deadline = services.now() + TIME_TO_BEGIN;
  async function outcome(id: string): Promise<Outcome> {
    if (services.now() > deadline) return { error: NOT_REACHED };
    try {
      const asked = { space: caller.space, id, actor: caller, ifView: request.view };
      return { changed: await change(services, asked, event) };
    } catch (error) {
      if (error instanceof Problem) return { error: error.refusal };
      log.error('one file of a batch failed', { error });
      return {
        error: { code: 'unavailable', detail: 'Storage did not answer for this file. Try again.' },
      };
    }
  }
  const outcomes = new Map(
    await pMap(new Set(request.ids), async (id) => [id, await outcome(id)] as const, {
      concurrency: 8,
    }),
  );
  return request.ids.map((id) => ({ id, ...outcomes.get(id) }));
}
