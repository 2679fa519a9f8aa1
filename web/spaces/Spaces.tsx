import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Space } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Notice } from '../controls/Notice.js';
import { filesLabel, formatCount, formatSize } from '../files/format.js';
import { followJob } from '../files/jobs.js';
import { firstOf, useLoad } from '../state/load.js';
import { messageOf, useSession } from '../state/session.js';
import { QuotaDialog } from './Quota.js';

const AT_ONCE = 100;

const quotaLabel = ({ quota: { bytes, files } = {} }: Space): string =>
  [bytes !== undefined && formatSize(bytes), files !== undefined && filesLabel(files)]
    .filter(Boolean)
    .join(', ') || 'No quota';

export function Spaces(): JSX.Element {
  const session = useSession();
  const { stowage, changes, ask } = session;
  const [most, setMost] = useState(AT_ONCE);
  const [limited, limit] = useState<Space>();
  const {
    value: spaces = [],
    error,
    loading,
  } = useLoad((signal) => firstOf(stowage.spaces({ signal }), most + 1), [changes, most]);

  const erase = ({ name, files }: Space): void =>
    ask({
      title: `Erase ${name}?`,
      warning: `Its ${filesLabel(files)}, their history and its exports go for good. This cannot be undone.`,
      field: "Type the space's name to confirm",
      expected: name,
      action: 'Erase the space',
      answer: () => followJob(session, 'erased', (options) => stowage.eraseSpace(name, options)),
    });

  return (
    <section class="browser" aria-busy={loading} aria-label="Spaces">
      <h1>Spaces</h1>
      <div class="sheet">
        <div class="scroller" tabIndex={0} role="group" aria-label="Results">
          <table>
            <thead>
              <tr>
                <th scope="col">Name</th>
                <th scope="col" class="number">
                  Files
                </th>
                <th scope="col" class="size">
                  Size
                </th>
                <th scope="col">Quota</th>
                <td />
              </tr>
            </thead>
            <tbody>
              {spaces
                .slice(0, most)
                .toSorted((a, b) => a.name.localeCompare(b.name))
                .map((space) => (
                  <tr key={space.name}>
                    <td data-column="name">
                      <bdi class="file-name">{space.name}</bdi>
                    </td>
                    <td class="number">{formatCount(space.files)}</td>
                    <td class="size">{formatSize(space.bytes)}</td>
                    <td>{quotaLabel(space)}</td>
                    <td class="number">
                      <Button
                        icon="edit"
                        label={`Set the quota of ${space.name}`}
                        tone="quiet"
                        onClick={() => limit(space)}
                      />
                      <Button
                        icon="trash"
                        label={`Erase ${space.name}`}
                        tone="quiet"
                        onClick={() => erase(space)}
                      />
                    </td>
                  </tr>
                ))}
            </tbody>
          </table>
          {spaces.length > most && (
            <Button tone="quiet" onClick={() => setMost(most * 5)}>
              More spaces
            </Button>
          )}
          {error !== undefined && (
            <Notice icon="alert" title="The spaces could not be loaded">
              <p>{messageOf(error)}</p>
            </Notice>
          )}
        </div>
      </div>
      {limited && <QuotaDialog space={limited} onClose={() => limit(undefined)} />}
    </section>
  );
}
