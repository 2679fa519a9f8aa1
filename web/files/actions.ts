import type { BatchRequest, ExportOptions } from '../../client/index.js';
import { isNarrowed } from '../state/query.js';
import { messageOf, type Question, type Session } from '../state/session.js';
import { currentView } from '../state/view.js';
import { filesLabel, formatCount } from './format.js';

export const DONE = {
  trash: 'moved to the trash',
  restore: 'restored',
  purge: 'deleted for good',
  tag: 'tagged',
  untag: 'untagged',
  move: 'moved',
};

/** Runs `work`, and says so if it fails. */
export async function attempt({ tell }: Session, work: () => Promise<void>): Promise<void> {
  await work().catch((error: unknown) => tell({ text: messageOf(error), failed: true }));
}

export function applyToFiles(session: Session, request: BatchRequest): Promise<void> {
  const { stowage, go, tell, refresh } = session;
  return attempt(session, async () => {
    const { results } = await stowage.batch(request).finally(refresh);
    const done = results.filter(({ ok }) => ok).map(({ id }) => id);
    const failure = results.find(({ error }) => error)?.error;
    // As it is now, since the user may have gone on meanwhile.
    const view = currentView();
    const leavesView = ['trash', 'restore', 'purge'].includes(request.action);
    // A file that may have left the listing must not stay selected out of sight.
    const mayLeave =
      leavesView || isNarrowed(view) || (request.action === 'move' && view.folder !== undefined);
    for (const id of request.action === 'purge' ? done : []) session.keepDraft(id, undefined);
    if (mayLeave)
      go(
        {
          selected: view.selected.filter((id) => !done.includes(id)),
          file: leavesView && done.includes(view.file ?? '') ? undefined : view.file,
        },
        'replace',
      );
    const others = failure
      ? ` ${formatCount(results.length - done.length)} failed: ${failure.detail}`
      : '';
    const undo =
      request.action === 'trash' && done.length > 0
        ? () => void applyToFiles(session, { action: 'restore', ids: done, view: 'trash' })
        : undefined;
    tell({
      text: `${filesLabel(done.length)} ${DONE[request.action]}.${others}`,
      failed: Boolean(failure),
      undo,
    });
  });
}

/** The link sends its file as an attachment, so the page stays. */
export const saveFrom = (url: string): void =>
  Object.assign(document.createElement('a'), { href: url }).click();

export function exportFiles(session: Session, request: ExportOptions): Promise<void> {
  const { stowage, tell } = session;
  return attempt(session, async () => {
    const result = await stowage.export(request, {
      onProgress: ({ progress: { done, total } }) =>
        tell({
          text: `Exporting… ${formatCount(done)}${total ? ` of ${formatCount(total)}` : ''}`,
          progress: { done, total },
        }),
    });
    if (!result.url) throw new Error(result.error?.detail);
    saveFrom(result.url);
    tell({
      text: `Exported ${filesLabel(result.progress.done)} as ${result.name}.${result.skipped ? ` ${result.skipped.length} no longer there.` : ''}`,
    });
  });
}

export const purgeQuestion = (what: string, answer: () => unknown): Question => ({
  title: `Delete ${what} for good?`,
  warning: 'The bytes, the renditions and the history go too. This cannot be undone.',
  action: 'Delete for good',
  answer,
});
