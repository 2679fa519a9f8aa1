import type { ComponentChildren, JSX } from 'preact';
import type { StowageFile } from '../../client/index.js';
import { ViewLink } from '../controls/Button.js';
import { Icon } from '../controls/Icon.js';
import { Thumbnail } from '../controls/Thumbnail.js';
import { isNarrowed, sortOf } from '../state/query.js';
import { useSession } from '../state/session.js';
import { ColumnFilter } from './ColumnFilter.js';
import { columnFor, valueIn, type Column } from '../state/columns.js';
import { formatDate, formatSize, formatValue } from './format.js';
import { Remark } from './Remark.js';
import { isSelected, Tick } from './Tick.js';

function cell(file: StowageFile, { id, kind }: Column, withFolder: boolean): ComponentChildren {
  if (id === 'name') {
    return (
      <ViewLink class="file-link" to={{ file: file.id }}>
        <Thumbnail file={file} />
        <span class="lines">
          <bdi class="clip file-name">{file.name}</bdi>
          {withFolder && file.folder && <bdi class="clip muted">{file.folder}</bdi>}
          <Remark file={file} />
        </span>
        {file.visibility === 'public' && <span class="badge">public</span>}
      </ViewLink>
    );
  }
  if (id === 'tags')
    return file.tags.map((tag) => (
      <bdi key={tag} class="chip">
        {tag}
      </bdi>
    ));
  const text = formatValue(valueIn(file, id));
  return kind === 'size' ? (
    formatSize(file.size)
  ) : kind === 'date' ? (
    formatDate(text)
  ) : (
    <span class="clip" title={text}>
      {text}
    </span>
  );
}

function Heading({ column: { id, label, kind } }: { column: Column }): JSX.Element {
  const { view, go } = useSession();
  const order =
    sortOf(view) === id ? 'ascending' : sortOf(view) === `-${id}` ? 'descending' : undefined;
  return (
    <th scope="col" class={kind} aria-sort={order}>
      <button type="button" onClick={() => go({ sort: order === 'ascending' ? `-${id}` : id })}>
        {label}
        {order && <Icon name={order === 'ascending' ? 'up' : 'down'} />}
      </button>
    </th>
  );
}

export function Table({
  files,
  filtering,
}: {
  files: StowageFile[];
  filtering: boolean;
}): JSX.Element {
  const { view } = useSession();
  // A filter on a hidden column would narrow the rows unseen.
  const columns = [...new Set(['name', ...view.columns, ...view.filters.keys()])].map(columnFor);
  const withFolder =
    (view.folder === undefined || isNarrowed(view)) && !view.columns.includes('folder');
  return (
    <table>
      <thead>
        <tr>
          <td class="tick">
            <Tick files={files} label="Select this page" />
          </td>
          {columns.map((column) => (
            <Heading key={column.id} column={column} />
          ))}
        </tr>
        {filtering && (
          <tr class="filters">
            <td />
            {columns.map((column) => (
              <td key={column.id}>
                <ColumnFilter column={column} />
              </td>
            ))}
          </tr>
        )}
      </thead>
      <tbody>
        {files.map((file) => (
          <tr
            key={file.id}
            class={isSelected(view, file.id) || view.file === file.id ? 'chosen' : undefined}
          >
            <td class="tick">
              <Tick files={[file]} label={`Select ${file.name}`} />
            </td>
            {columns.map((column) => (
              <td key={column.id} class={column.kind} data-column={column.id}>
                {cell(file, column, withFolder)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
