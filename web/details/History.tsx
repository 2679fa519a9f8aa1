import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { formatDate, formatValue } from '../files/format.js';
import { firstOf, useLoad } from '../state/load.js';
import { messageOf, useSession } from '../state/session.js';

const VERBS = {
  ready: 'Uploaded',
  rejected: 'Refused',
  updated: 'Edited',
  trashed: 'Trashed',
  restored: 'Restored',
  purged: 'Purged',
  replaced: 'Replaced',
  review: 'Sent for review',
  accepted: 'Accepted in review',
};

export function History({ file }: { file: StowageFile }): JSX.Element {
  const { stowage } = useSession();
  const [most, setMost] = useState(10);
  const { value: entries = [], error } = useLoad(
    (signal) => firstOf(stowage.history(file.id, { signal }), most + 1),
    [file.version, most],
  );
  return (
    <section aria-label="History">
      <h3>History</h3>
      {error !== undefined && <p class="problem">{messageOf(error)}</p>}
      <ol class="history">
        {entries.slice(0, most).map(({ version, action, actor, at, changes }) => (
          <li key={version}>
            <strong>{VERBS[action]}</strong> by {actor}{' '}
            <time class="muted" dateTime={at}>
              {formatDate(at)}
            </time>
            {action === 'updated' &&
              changes.map(({ field, from, to }) => (
                <p key={field}>
                  {field}: <del>{formatValue(from) || 'none'}</del> →{' '}
                  <ins>{formatValue(to) || 'none'}</ins>
                </p>
              ))}
          </li>
        ))}
      </ol>
      {entries.length > most && (
        <Button tone="quiet" onClick={() => setMost(most * 5)}>
          Earlier changes
        </Button>
      )}
    </section>
  );
}
