import type { Job } from '../../client/index.js';
import type { Session } from '../state/session.js';
import { attempt } from './actions.js';
import { filesLabel, formatCount } from './format.js';

type Start = (options: { onProgress: (state: Job) => void }) => Promise<Job>;

/** Shows a job's progress, and then what it did. `done` is as in "3 files moved". */
export function followJob(
  session: Session,
  done: string,
  start: Start,
  after?: () => void,
): Promise<void> {
  const { tell, refresh } = session;
  const onProgress = ({ progress }: Job): void =>
    tell({
      text: `${formatCount(progress.done)}${progress.total ? ` of ${formatCount(progress.total)}` : ''} ${done}…`,
      progress,
    });
  return attempt(session, async () => {
    const { progress, failures, error } = await start({ onProgress }).finally(refresh);
    if (error) throw new Error(error.detail);
    const others = failures[0]
      ? ` ${formatCount(progress.failed)} failed: ${failures[0].error.detail}`
      : '';
    tell({
      text: `${filesLabel(progress.done - progress.failed)} ${done}.${others}`,
      failed: progress.failed > 0,
    });
    after?.();
  });
}
