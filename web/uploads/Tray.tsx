import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from '../controls/Button.js';
import { Icon } from '../controls/Icon.js';
import { filesLabel, formatCount, formatSize } from '../files/format.js';
import { isActive, type Item, type UploadQueue } from './queue.js';

const MOST_ROWS = 200;
const RANK = {
  refused: 0,
  failed: 0,
  cancelled: 1,
  sending: 2,
  checking: 2,
  held: 3,
  sent: 3,
  ready: 3,
};

function Row({ item, onRetry }: { item: Item; onRetry: () => void }): JSX.Element {
  const { file, state, loaded, reason } = item;
  const status = {
    sending: `${formatSize(loaded)} of ${formatSize(file.size)}`,
    checking: 'Checking…',
    ready: formatSize(file.size),
    sent: 'Sent',
    held: 'Held for review',
    cancelled: 'Cancelled',
    refused: reason,
    failed: reason,
  };
  return (
    <li data-state={state}>
      <Icon
        name={
          state === 'ready' || state === 'sent'
            ? 'check'
            : state === 'held'
              ? 'clock'
              : isActive(item)
                ? 'upload'
                : 'alert'
        }
      />
      <div class="lines">
        <bdi class="clip">{file.name}</bdi>
        {state === 'sending' && (
          <progress value={loaded} max={file.size || 1} aria-label={`Uploading ${file.name}`} />
        )}
        <span class="status">{status[state]}</span>
      </div>
      {state === 'sending' && (
        <Button
          icon="close"
          label={`Cancel ${file.name}`}
          tone="quiet"
          onClick={() => item.controller.abort()}
        />
      )}
      {RANK[state] < 2 && (
        <Button icon="restore" label={`Retry ${file.name}`} tone="quiet" onClick={onRetry} />
      )}
    </li>
  );
}

export function Tray({ queue: { items, retry, clear } }: { queue: UploadQueue }): JSX.Element {
  const [open, setOpen] = useState(true);
  const active = items.filter(isActive).length;
  const ready = items.filter(({ state }) => ['ready', 'sent', 'held'].includes(state)).length;
  const left = items.length - active - ready;
  // What needs attention comes first.
  const rows = items
    .toSorted((a, b) => RANK[a.state] - RANK[b.state])
    .slice(0, Math.max(MOST_ROWS, left));
  return (
    <section class="tray" aria-label="Uploads">
      <header>
        <h2 aria-live="polite">
          {active > 0
            ? `Uploading ${filesLabel(active)}`
            : `${formatCount(ready)} of ${filesLabel(items.length)} uploaded`}
        </h2>
        <Button
          icon={open ? 'down' : 'up'}
          label={open ? 'Hide the uploads' : 'Show the uploads'}
          tone="quiet"
          onClick={() => setOpen(!open)}
        />
        <Button icon="close" label="Clear finished uploads" tone="quiet" onClick={clear} />
      </header>
      {open && (
        <ul tabIndex={0}>
          {rows.map((item) => (
            <Row key={item.key} item={item} onRetry={() => retry(item)} />
          ))}
        </ul>
      )}
    </section>
  );
}
