import type { JSX, TargetedSubmitEvent } from 'preact';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Menu } from '../controls/Menu.js';
import { useSession, type Session } from '../state/session.js';
import { columnFor, metaField, metaFieldsOf, STANDARD_COLUMNS } from '../state/columns.js';

/** The standard columns, then the metadata fields that the policies declare or these files have. */
export function allColumns({ view, policies }: Session, files: StowageFile[]): string[] {
  const declared = Object.values(policies).flatMap((policy) =>
    Object.keys(policy.meta).map((key) => metaField(key.split('.'))),
  );
  return [
    ...new Set([
      ...STANDARD_COLUMNS.map(({ id }) => id),
      ...declared,
      ...metaFieldsOf(files),
      ...view.columns,
    ]),
  ];
}

export function ColumnChooser({ files }: { files: StowageFile[] }): JSX.Element {
  const session = useSession();
  const { view, go } = session;
  const all = allColumns(session, files);
  const toggle = (id: string): void =>
    go(
      { columns: all.filter((other) => view.columns.includes(other) !== (other === id)) },
      'replace',
    );

  function add(event: TargetedSubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const key = event.currentTarget
      .querySelector('input')
      ?.value.trim()
      .replace(/^meta\./, '');
    if (key) go({ columns: [...new Set([...view.columns, metaField(key.split('.'))])] }, 'replace');
    event.currentTarget.reset();
  }

  return (
    <Menu label="Columns" icon="columns">
      {() => (
        <>
          {all.map((id) => (
            <label key={id} class="option">
              <input
                type="checkbox"
                checked={view.columns.includes(id)}
                disabled={id === 'name'}
                onChange={() => toggle(id)}
              />
              <span class="clip">{columnFor(id).label}</span>
              {id.startsWith('meta.') && <span class="muted">metadata</span>}
            </label>
          ))}
          <form class="pair" onSubmit={add}>
            <input type="text" aria-label="Another metadata field" placeholder="Metadata field" />
            <Button submit>Add</Button>
          </form>
        </>
      )}
    </Menu>
  );
}
