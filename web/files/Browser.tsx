import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { StowageError, type FilePage } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Icon, type IconName } from '../controls/Icon.js';
import { useLoad } from '../state/load.js';
import { messageOf, useSession, type Session } from '../state/session.js';
import { ColumnChooser } from './ColumnChooser.js';
import { ExportMenu } from './ExportMenu.js';
import { Expression } from './Expression.js';
import { isNarrowed, queryOf } from './filters.js';
import { Breadcrumbs, Folders } from './Folders.js';
import { Gallery } from './Gallery.js';
import { Pager } from './Pager.js';
import { Selection } from './Selection.js';
import { Table } from './Table.js';

async function loadPage({ stowage, view }: Session, signal: AbortSignal): Promise<FilePage> {
  const place = view.cursor
    ? { cursor: view.cursor }
    : { page: Math.floor(view.offset / view.size) + 1 };
  try {
    return await stowage.page({
      ...queryOf(view),
      ...place,
      limit: view.size,
      count: true,
      signal,
    });
  } catch (error) {
    // Asked about the expression alone, the API gives a position in what the user typed.
    if (error instanceof StowageError && error.code === 'invalid_filter')
      await stowage.page({ filter: view.expression, limit: 1, signal });
    throw error instanceof StowageError
      ? new StowageError(error.status, { code: error.code, detail: error.message })
      : error;
  }
}

function Notice({
  icon,
  title,
  children,
}: {
  icon: IconName;
  title: string;
  children: JSX.Element | JSX.Element[];
}): JSX.Element {
  return (
    <div class="notice" role={icon === 'alert' ? 'alert' : undefined}>
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}

function Empty({ partial }: { partial?: boolean }): JSX.Element {
  const { view, go } = useSession();
  if (isNarrowed(view)) {
    return (
      <Notice icon="search" title={partial ? 'No match so far' : 'No files match'}>
        <p>
          {partial ? 'Go to the next page to search on.' : 'Try other words, or fewer filters.'}
        </p>
        <Button onClick={() => go({ q: '', expression: '', filters: new Map() })}>
          Clear search and filters
        </Button>
      </Notice>
    );
  }
  return view.trash ? (
    <Notice icon="trash" title="The trash is empty">
      <p>Files that you move here can be restored until they are purged.</p>
    </Notice>
  ) : (
    <Notice icon="upload" title={view.folder ? 'No files directly in this folder' : 'No files yet'}>
      <p>Drop files or folders anywhere on this page, paste them, or choose Upload.</p>
    </Notice>
  );
}

export function Browser(): JSX.Element {
  const session = useSession();
  const { view, go, revision, refresh } = session;
  const {
    value: page,
    error,
    loading,
  } = useLoad(
    (signal) => loadPage(session, signal),
    [queryOf(view), view.size, view.offset, view.cursor, revision],
  );
  const filtered = Boolean(view.expression) || view.filters.size > 0;
  const [filtering, setFiltering] = useState(filtered);
  const mistake = error instanceof StowageError && error.position !== undefined ? error : undefined;
  const files = page?.items ?? [];

  useEffect(() => void (filtered && setFiltering(true)), [filtered]);
  // The last files of the last page may just have been moved away.
  useEffect(() => {
    if (loading || !page || page.items.length > 0 || page.partial || view.offset === 0) return;
    go(
      {
        cursor: undefined,
        offset: Math.max(0, Math.min(view.offset - view.size, (page.total?.value ?? 0) - 1, 9999)),
      },
      'replace',
    );
  }, [page, loading]);

  return (
    <section class="browser" aria-busy={loading} aria-label="Files">
      <div class="toolbar">
        <Breadcrumbs />
        <div class="actions">
          <Button icon="filter" pressed={filtering} onClick={() => setFiltering(!filtering)}>
            <span class="menu-label">Filters</span>
            {filtered && (
              <span class="badge">{view.filters.size + Number(Boolean(view.expression))}</span>
            )}
          </Button>
          {!view.gallery && <ColumnChooser files={files} />}
          <ExportMenu files={files} />
          <div class="joined" role="group" aria-label="Layout">
            <Button
              icon="rows"
              label="Table"
              pressed={!view.gallery}
              onClick={() => go({ gallery: false })}
            />
            <Button
              icon="files"
              label="Gallery"
              pressed={view.gallery}
              onClick={() => go({ gallery: true })}
            />
          </div>
        </div>
      </div>
      {!view.trash && <Folders />}
      {filtering && <Expression mistake={mistake} />}
      <div class="sheet">
        {view.selected.length > 0 && <Selection />}
        <div class="scroller" tabIndex={0} role="group" aria-label="Results">
          {view.gallery ? <Gallery files={files} /> : <Table files={files} filtering={filtering} />}
          {loading && !page && (
            <div class="skeleton" role="progressbar" aria-label="Loading files" />
          )}
          {error !== undefined && !mistake && (
            <Notice icon="alert" title="The files could not be loaded">
              <p>{messageOf(error)}</p>
              <Button onClick={refresh}>Try again</Button>
            </Notice>
          )}
          {page && files.length === 0 && <Empty partial={page.partial} />}
        </div>
        {page && <Pager page={page} loading={loading} />}
      </div>
    </section>
  );
}
