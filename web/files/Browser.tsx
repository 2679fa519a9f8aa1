import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { StowageError } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Notice } from '../controls/Notice.js';
import { nameOfMatches } from '../state/page.js';
import { isNarrowed, searchesInside } from '../state/query.js';
import { messageOf, useSession } from '../state/session.js';
import { purgeQuestion } from './actions.js';
import { ColumnChooser } from './ColumnChooser.js';
import { Empty } from './Empty.js';
import { ExportMenu } from './ExportMenu.js';
import { Expression } from './Expression.js';
import { FolderMenu } from './FolderMenu.js';
import { Breadcrumbs, Folders } from './Folders.js';
import { Gallery } from './Gallery.js';
import { GalleryFilters, Order } from './GalleryControls.js';
import { followJob } from './jobs.js';
import { Pager } from './Pager.js';
import { Selection } from './Selection.js';
import { Table } from './Table.js';

function EmptyTrash(): JSX.Element {
  const session = useSession();
  const purge = (): Promise<void> =>
    followJob(session, 'deleted for good', (options) =>
      session.stowage.job({ action: 'purge', view: 'trash', all: true }, options),
    );
  return (
    <Button
      icon="trash"
      onClick={() => session.ask(purgeQuestion('everything in the trash', purge))}
    >
      <span class="menu-label">Empty the trash</span>
    </Button>
  );
}

export function Browser(): JSX.Element {
  const session = useSession();
  const { view, go, refresh, may } = session;
  const { value: page, error, loading } = session.page;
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
          {view.place === 'ready' && view.folder && (may('write') || may('delete')) && (
            <FolderMenu folder={view.folder} />
          )}
          {view.place === 'trash' &&
            may('delete') &&
            files.length > 0 &&
            !view.folder &&
            !isNarrowed(view) && <EmptyTrash />}
          <Button icon="filter" pressed={filtering} onClick={() => setFiltering(!filtering)}>
            <span class="menu-label">Filters</span>
            {filtered && (
              <span class="badge">{view.filters.size + Number(Boolean(view.expression))}</span>
            )}
          </Button>
          {view.gallery ? <Order /> : <ColumnChooser files={files} />}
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
      {view.place === 'ready' && <Folders />}
      {filtering && view.gallery && <GalleryFilters />}
      {filtering && <Expression mistake={mistake} />}
      {page?.partial && searchesInside(view) && view.q && (
        <p class="muted">The search index is catching up, so some files may be missing.</p>
      )}
      <div class="sheet">
        {(view.isAllSelected || view.selected.length > 0) && page?.of === nameOfMatches(view) && (
          <Selection />
        )}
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
