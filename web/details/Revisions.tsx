import type { JSX } from 'preact';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { attempt, saveFrom } from '../files/actions.js';
import { formatDate, formatSize } from '../files/format.js';
import { useLoad } from '../state/load.js';
import { useSession } from '../state/session.js';

export function Revisions({ file }: { file: StowageFile }): JSX.Element | null {
  const session = useSession();
  const { stowage, may, refresh, tell } = session;
  const [, ...earlier] =
    useLoad((signal) => stowage.revisions(file.id, { signal }), [file.revision]).value ?? [];
  if (earlier.length === 0) return null;

  async function download(revision: number): Promise<void> {
    saveFrom((await stowage.link(file.id, { revision, disposition: 'attachment' })).url);
  }
  async function restore(revision: number): Promise<void> {
    await stowage.restoreRevision(file.id, revision).finally(refresh);
    tell({ text: `Revision ${revision} is the content again.` });
  }
  return (
    <section aria-label="Earlier revisions">
      <h3>Earlier revisions</h3>
      <ol class="revisions">
        {earlier.map(({ revision, name, size, createdAt }) => (
          <li key={revision}>
            <span class="lines">
              <bdi class="clip">{name}</bdi>
              <span class="muted">
                No. {revision} · {formatSize(size)} · {formatDate(createdAt)}
              </span>
            </span>
            <Button
              icon="download"
              label={`Download revision ${revision}`}
              tone="quiet"
              onClick={() => attempt(session, () => download(revision))}
            />
            {may('replace', file) && (
              <Button
                icon="restore"
                label={`Restore revision ${revision}`}
                tone="quiet"
                onClick={() => attempt(session, () => restore(revision))}
              />
            )}
          </li>
        ))}
      </ol>
    </section>
  );
}
