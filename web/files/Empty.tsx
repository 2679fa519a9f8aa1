import type { JSX } from 'preact';
import { Button } from '../controls/Button.js';
import { Notice } from '../controls/Notice.js';
import { isNarrowed } from '../state/query.js';
import { useSession } from '../state/session.js';

const NOTHING_HERE = {
  trash: [
    'trash',
    'The trash is empty',
    'Files that you move here can be restored until they are purged.',
  ],
  pending: [
    'clock',
    'Nothing is waiting',
    'Files are here while they are uploaded, checked or held for review.',
  ],
  rejected: [
    'check',
    'Nothing was refused',
    'A file that fails its checks is listed here for seven days, with the reason.',
  ],
} as const;

export function Empty({ partial }: { partial?: boolean }): JSX.Element {
  const { view, go, may } = useSession();
  if (isNarrowed(view)) {
    return (
      <Notice icon="search" title={partial ? 'No match so far' : 'No files match'}>
        <p>
          {partial
            ? 'Not every file has been looked at yet.'
            : 'Try other words, or fewer filters.'}
        </p>
        <Button onClick={() => go({ q: '', expression: '', filters: new Map() })}>
          Clear search and filters
        </Button>
      </Notice>
    );
  }
  if (view.place !== 'ready' && view.place !== 'spaces') {
    const [icon, title, text] = NOTHING_HERE[view.place];
    return (
      <Notice icon={icon} title={title}>
        <p>{text}</p>
      </Notice>
    );
  }
  return (
    <Notice icon="upload" title={view.folder ? 'No files directly in this folder' : 'No files yet'}>
      {may('upload') && (
        <p>Drop files or folders anywhere on this page, paste them, or choose Upload.</p>
      )}
    </Notice>
  );
}
