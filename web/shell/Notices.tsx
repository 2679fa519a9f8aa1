import type { JSX } from 'preact';
import { Button } from '../controls/Button.js';
import { useSession, type Toast } from '../state/session.js';

export function Toasts({ toast }: { toast?: Toast }): JSX.Element {
  return (
    <div class="toasts" role="status">
      {toast && (
        <p class={toast.failed ? 'toast failed' : 'toast'}>
          {toast.text}
          {toast.progress && (
            <progress
              aria-label="Progress"
              {...(toast.progress.total && {
                value: toast.progress.done,
                max: toast.progress.total,
              })}
            />
          )}
          {toast.undo && <Button onClick={toast.undo}>Undo</Button>}
        </p>
      )}
    </div>
  );
}

/** Names each file that was edited and then left, until that is saved or discarded. */
export function Unsaved(): JSX.Element {
  const { view, go, drafts, keepDraft } = useSession();
  return (
    <div class="unsaved" aria-live="polite">
      {[...drafts]
        .filter(([id]) => id !== view.file)
        .map(([id, { fileName }]) => (
          <p key={id}>
            <span class="clip">
              Unsaved changes to <bdi>{fileName}</bdi>
            </span>
            <Button onClick={() => go({ file: id })}>Open</Button>
            <Button onClick={() => keepDraft(id, undefined)}>Discard</Button>
          </p>
        ))}
    </div>
  );
}
