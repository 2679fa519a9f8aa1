import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { BatchRequest, StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Ask, type Question } from '../controls/Dialog.js';
import { useSession } from '../state/session.js';
import { applyToFiles, exportFiles } from './actions.js';
import { filesLabel, formatCount, splitTags } from './format.js';

/** Ticks or unticks these files, and leaves those of other pages as they are. */
export function Tick({ files, label }: { files: StowageFile[]; label: string }): JSX.Element {
  const { view, go } = useSession();
  const ids = files.map(({ id }) => id);
  const ticked = ids.filter((id) => view.selected.includes(id)).length;
  const all = ticked > 0 && ticked === ids.length;
  const toggle = (): void =>
    go(
      { selected: [...view.selected.filter((id) => !ids.includes(id)), ...(all ? [] : ids)] },
      'replace',
    );
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={all}
      indeterminate={ticked > 0 && !all}
      disabled={ids.length === 0}
      onChange={toggle}
    />
  );
}

export const purgeQuestion = (what: string, answer: () => unknown): Question => ({
  title: `Delete ${what} for good?`,
  warning: 'The bytes, the renditions and the history go too. This cannot be undone.',
  action: 'Delete for good',
  answer,
});

export function Selection(): JSX.Element {
  const session = useSession();
  const { view, go } = session;
  const ids = view.selected;
  const what = filesLabel(ids.length);
  const [question, ask] = useState<Question>();
  const apply = (request: Omit<BatchRequest, 'ids'>): Promise<void> =>
    applyToFiles(session, { ...request, ids });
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

  return (
    <div class="selection" role="group" aria-label="Selection">
      <strong>{formatCount(ids.length)} selected</strong>
      {view.trash ? (
        <>
          <Button icon="restore" onClick={() => apply({ action: 'restore' })}>
            Restore
          </Button>
          <Button
            icon="trash"
            onClick={() => ask(purgeQuestion(what, () => apply({ action: 'purge' })))}
          >
            Delete for good
          </Button>
        </>
      ) : (
        <>
          <Button icon="tag" onClick={() => askForTags('tag', 'Tag')}>
            Tag
          </Button>
          <Button onClick={() => askForTags('untag', 'Untag')}>Untag</Button>
          <Button icon="folder" onClick={askForFolder}>
            Move
          </Button>
          <Button icon="download" onClick={() => exportFiles(session, { format: 'zip', ids })}>
            ZIP
          </Button>
          <Button icon="trash" onClick={() => apply({ action: 'trash' })}>
            Trash
          </Button>
        </>
      )}
      <Button
        icon="close"
        label="Clear the selection"
        tone="quiet"
        onClick={() => go({ selected: [] }, 'replace')}
      />
      {question && <Ask question={question} onClose={() => ask(undefined)} />}
    </div>
  );
}
