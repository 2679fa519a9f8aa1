import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { Button, ViewLink } from '../controls/Button.js';
import { Icon } from '../controls/Icon.js';
import { firstOf, useLoad } from '../state/load.js';
import { useSession } from '../state/session.js';
import { PLACE_NAMES } from './format.js';

const AT_FIRST = 12;

export function Breadcrumbs(): JSX.Element {
  const { view } = useSession();
  const steps = view.folder?.split('/') ?? [];
  const names = [view.place === 'ready' ? 'All files' : PLACE_NAMES[view.place], ...steps];
  return (
    <nav class="breadcrumbs" aria-label="Folder path">
      {names.slice(0, -1).map((name, at) => (
        <span key={at}>
          <ViewLink to={{ folder: steps.slice(0, at).join('/') || undefined }}>{name}</ViewLink>
          <Icon name="next" />
        </span>
      ))}
      <h1>{names.at(-1)}</h1>
    </nav>
  );
}

export function Folders(): JSX.Element | null {
  const { stowage, view, changes } = useSession();
  const [most, setMost] = useState(AT_FIRST);
  const folders =
    useLoad(
      (signal) => firstOf(stowage.folders(view.folder, { signal }), most + 1),
      [view.folder, changes, most],
    ).value ?? [];
  if (folders.length === 0) return null;
  return (
    <nav class="folders" aria-label="Folders">
      {folders.slice(0, most).map(({ name, path }) => (
        <ViewLink key={path} class="button" to={{ folder: path }}>
          <Icon name="folder" /> <span class="clip">{name}</span>
        </ViewLink>
      ))}
      {folders.length > most && (
        <Button tone="quiet" onClick={() => setMost(most * 5)}>
          More folders
        </Button>
      )}
    </nav>
  );
}
