import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ExportFormat, StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Menu } from '../controls/Menu.js';
import { useSession } from '../state/session.js';
import { exportFiles } from './actions.js';
import { allColumns } from './ColumnChooser.js';
import { queryOf } from '../state/query.js';
import { filesLabel } from './format.js';

const FORMATS: [ExportFormat, string][] = [
  ['csv', 'CSV'],
  ['xlsx', 'Excel'],
  ['pdf', 'PDF'],
  ['zip', 'ZIP of the files'],
];
const MOST_COLUMNS = 50;

export function ExportMenu({ files }: { files: StowageFile[] }): JSX.Element {
  const session = useSession();
  const { view } = session;
  const [all, setAll] = useState(false);

  const hasBytes = view.place === 'ready' || view.place === 'trash';

  function start(format: ExportFormat): Promise<void> {
    const query = queryOf(view, !view.isAllSelected || undefined);
    const which =
      view.selected.length > 0 ? { ids: view.selected, sort: query.sort, view: query.view } : query;
    return exportFiles(session, {
      format,
      ...which,
      columns: (all ? allColumns(session, files) : view.columns).slice(0, MOST_COLUMNS),
    });
  }

  return (
    <Menu label="Export" icon="download">
      {(close) => (
        <>
          <p class="heading">
            {view.selected.length > 0
              ? `${filesLabel(view.selected.length)} selected`
              : `Every file that matches${view.folder && !view.isAllSelected ? ', subfolders included' : ''}`}
          </p>
          {[false, true].map((choice) => (
            <label key={choice} class="option">
              <input
                type="radio"
                name="columns"
                checked={all === choice}
                onChange={() => setAll(choice)}
              />
              {choice ? 'All columns' : 'Visible columns'}
            </label>
          ))}
          <hr />
          {FORMATS.filter(([format]) => format !== 'zip' || hasBytes).map(([format, label]) => (
            <Button key={format} icon="file" tone="quiet" onClick={() => [close(), start(format)]}>
              {label}
            </Button>
          ))}
        </>
      )}
    </Menu>
  );
}
