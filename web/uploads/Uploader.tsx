import type { JSX, TargetedEvent } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Button } from '../controls/Button.js';
import { Icon } from '../controls/Icon.js';
import { Menu } from '../controls/Menu.js';
import { attempt } from '../files/actions.js';
import { formatSize } from '../files/format.js';
import { useWarningOnLeaving } from '../state/drafts.js';
import { useSession } from '../state/session.js';
import { fromPicker, fromTransfer, type Picked } from './dropped.js';
import { isActive, useUploadQueue } from './queue.js';
import { Tray } from './Tray.js';

/** Takes files that are dropped or pasted anywhere on the page. True while some are held over it. */
function useDropAndPaste(onTransfer: (transfer: DataTransfer) => void): boolean {
  const [hovering, setHovering] = useState(false);
  const latest = useRef(onTransfer);
  latest.current = onTransfer;
  useEffect(() => {
    const listening = new AbortController();
    function handle(event: DragEvent | ClipboardEvent): void {
      const transfer = 'dataTransfer' in event ? event.dataTransfer : event.clipboardData;
      if (!transfer?.types.includes('Files')) return;
      event.preventDefault();
      setHovering(
        event.type === 'dragover' ||
          (event.type === 'dragleave' && (event as DragEvent).relatedTarget !== null),
      );
      if (event.type === 'drop' || event.type === 'paste') latest.current(transfer);
    }
    for (const name of ['dragover', 'dragleave', 'drop', 'paste'] as const)
      window.addEventListener(name, handle, listening);
    return () => listening.abort();
  }, []);
  return hovering;
}

export function Uploader(): JSX.Element {
  const session = useSession();
  const { view, policies } = session;
  const queue = useUploadQueue();
  const [chosen, choose] = useState<string>();
  const policy = policies[chosen ?? 'default'] ?? Object.values(policies)[0];
  const [files, folder] = [useRef<HTMLInputElement>(null), useRef<HTMLInputElement>(null)];
  const busy = queue.items.some(isActive);

  const add = (picked: Picked[]): void =>
    queue.add(
      picked.map((one) => ({
        ...one,
        folder: [view.folder, one.folder].filter(Boolean).join('/'),
      })),
      policy?.name,
    );
  const hovering = useDropAndPaste(
    (transfer) => void attempt(session, () => fromTransfer(transfer).then(add)),
  );

  function onPick({ currentTarget: input }: TargetedEvent<HTMLInputElement>): void {
    add(fromPicker(input.files ?? []));
    input.value = '';
  }

  useWarningOnLeaving(busy);

  return (
    <>
      <Menu label="Upload" icon="upload" primary>
        {(close) => (
          <>
            {(
              [
                ['file', 'Choose files', files],
                ['folder', 'Choose a folder', folder],
              ] as const
            ).map(([icon, label, input]) => (
              <Button
                key={icon}
                icon={icon}
                tone="quiet"
                onClick={() => [close(), input.current?.click()]}
              >
                {label}
              </Button>
            ))}
            <hr />
            <label>
              Policy
              <select
                value={policy?.name}
                onChange={({ currentTarget }) => choose(currentTarget.value)}
              >
                {Object.keys(policies).map((name) => (
                  <option key={name}>{name}</option>
                ))}
              </select>
            </label>
            {policy && (
              <p class="muted">
                {policy.accept?.join(', ') ?? 'Any type'}, up to {formatSize(policy.maxSize)},{' '}
                {policy.visibility[0]}
              </p>
            )}
          </>
        )}
      </Menu>
      <input
        ref={files}
        type="file"
        multiple
        hidden
        accept={policy?.accept?.join()}
        onChange={onPick}
      />
      <input ref={folder} type="file" hidden {...{ webkitdirectory: true }} onChange={onPick} />
      {hovering && (
        <div class="drop">
          <Icon name="upload" /> Drop to upload{view.folder && ` to ${view.folder}`}
        </div>
      )}
      {queue.items.length > 0 && <Tray queue={queue} />}
    </>
  );
}
