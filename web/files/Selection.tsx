import type { JSX } from 'preact';
import type { BatchRequest } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { matchOf, queryOf } from '../state/query.js';
import { useSession } from '../state/session.js';
import { NO_SELECTION } from '../state/view.js';
import { applyToFiles, DONE, exportFiles, purgeQuestion } from './actions.js';
import { filesLabel, formatCount, splitTags } from './format.js';
import { followJob } from './jobs.js';

export function Selection(): JSX.Element {
  const session = useSession();
  const { stowage, view, go, ask, may, page } = session;
  const { selected: ids, isAllSelected, place } = view;
  const { value: total = 0, exact = false } = page.value?.total ?? {};
  const atLeast = exact ? '' : 'at least ';
  const what = isAllSelected ? atLeast + filesLabel(total) : filesLabel(ids.length);

  function apply(request: Omit<BatchRequest, 'ids'>): Promise<void> {
    const match = matchOf(view);
    if (!isAllSelected) return applyToFiles(session, { ...request, ids, view: match.view });
    go(NO_SELECTION, 'replace');
    return followJob(session, DONE[request.action], (options) =>
      // With no search and no folder there is no query, and the user has chosen every file.
      stowage.job({ ...request, ...match, all: true }, options),
    );
  }
  const askForTags = (action: 'tag' | 'untag', verb: string): void =>
    ask({
      title: `${verb} ${what}`,
      field: 'Tags, separated by commas',
      action: verb,
      answer: (text) => apply({ action, tags: splitTags(text) }),
    });
  const askForFolder = (): void =>
    ask({
      title: `Move ${what}`,
      field: 'Folder, such as trips/2026 (empty for none)',
      action: 'Move',
      answer: (folder) => apply({ action: 'move', folder }),
    });
  // Unlike a few files, a job's cannot be brought back with Undo.
  const trash = (): unknown =>
    isAllSelected
      ? ask({
          title: `Move ${what} to the trash?`,
          warning: 'That is every file that matches, on all pages.',
          action: 'Move to the trash',
          answer: () => apply({ action: 'trash' }),
        })
      : apply({ action: 'trash' });
  const zip = (): Promise<void> =>
    exportFiles(session, { format: 'zip', ...(isAllSelected ? queryOf(view) : { ids }) });

  // A selection may reach beyond the page, and nothing is known of the files there.
  const shown = page.value?.items.filter(({ id }) => ids.includes(id)) ?? [];
  const mayDo = (right: 'write' | 'delete'): boolean =>
    may(right) &&
    (isAllSelected || shown.length < ids.length || shown.some((file) => may(right, file)));

  const isReady = place === 'ready';
  const actions = [
    [isReady && mayDo('write'), 'tag', 'Tag', () => askForTags('tag', 'Tag')],
    [isReady && mayDo('write'), undefined, 'Untag', () => askForTags('untag', 'Untag')],
    [isReady && mayDo('write'), 'folder', 'Move', askForFolder],
    [isReady, 'download', 'ZIP', zip],
    [isReady && mayDo('delete'), 'trash', 'Trash', trash],
    [place === 'trash' && mayDo('write'), 'restore', 'Restore', () => apply({ action: 'restore' })],
    [
      !isReady && mayDo('delete'),
      'trash',
      'Delete for good',
      () => ask(purgeQuestion(what, () => apply({ action: 'purge' }))),
    ],
  ] as const;

  return (
    <div class="selection" role="group" aria-label="Selection">
      <p>
        <strong>{isAllSelected ? `All ${what}` : formatCount(ids.length)} selected</strong>
        {!isAllSelected && total > ids.length && (
          <Button tone="quiet" onClick={() => go({ isAllSelected: true }, 'replace')}>
            Select all {exact && formatCount(total)}
          </Button>
        )}
      </p>
      {actions.map(
        ([isOffered, icon, label, act]) =>
          isOffered && (
            <Button key={label} icon={icon} onClick={act}>
              {label}
            </Button>
          ),
      )}
      <Button
        icon="close"
        label="Clear the selection"
        tone="quiet"
        onClick={() => go(NO_SELECTION, 'replace')}
      />
    </div>
  );
}
