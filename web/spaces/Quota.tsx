import type { JSX, TargetedSubmitEvent } from 'preact';
import type { Space } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Dialog } from '../controls/Dialog.js';
import { attempt } from '../files/actions.js';
import { useSession } from '../state/session.js';

const GIGABYTE = 1e9;

export function QuotaDialog({
  space: { name, quota },
  onClose,
}: {
  space: Space;
  onClose: () => void;
}): JSX.Element {
  const session = useSession();

  function submit(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const [gigabytes, files] = [...event.currentTarget.querySelectorAll('input')].map(
      ({ value }) => (value === '' ? undefined : Number(value)),
    );
    const bytes = gigabytes && Math.round(gigabytes * GIGABYTE);
    const patch = { quota: bytes === undefined && files === undefined ? null : { bytes, files } };
    void attempt(session, async () => {
      await session.stowage.updateSpace(name, patch).finally(session.refresh);
      onClose();
    });
  }

  return (
    <Dialog title={`The quota of ${name}`} onClose={onClose}>
      <form class="stack" onSubmit={submit}>
        <label>
          Gigabytes
          <input
            type="number"
            min={0}
            step="any"
            defaultValue={quota?.bytes === undefined ? '' : quota.bytes / GIGABYTE}
          />
        </label>
        <label>
          Files
          <input type="number" min={0} defaultValue={quota?.files ?? ''} />
        </label>
        <p class="muted">With both empty, the quota of the settings holds.</p>
        <footer>
          <Button onClick={onClose}>Cancel</Button>
          <Button submit tone="primary">
            Save the quota
          </Button>
        </footer>
      </form>
    </Dialog>
  );
}
