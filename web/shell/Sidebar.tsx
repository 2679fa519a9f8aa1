import type { JSX } from 'preact';
import { Button, ViewLink } from '../controls/Button.js';
import { Brand, Icon } from '../controls/Icon.js';
import { filesLabel, formatCount, formatSize, PLACE_NAMES } from '../files/format.js';
import { useSession } from '../state/session.js';

const TOP_TAGS = 8;

const PLACES = [
  ['ready', 'files'],
  ['pending', 'clock'],
  ['rejected', 'alert'],
  ['trash', 'trash'],
  ['spaces', 'spaces'],
] as const;

export function Sidebar({ onSignOut }: { onSignOut: () => void }): JSX.Element {
  const { view, facets, identity, may, drafts, keepDraft, ask } = useSession();
  function discardAndSignOut(): void {
    for (const id of drafts.keys()) keepDraft(id, undefined);
    onSignOut();
  }
  const signOut = (): void =>
    drafts.size === 0
      ? onSignOut()
      : ask({
          title: 'Sign out?',
          warning: `Your changes to ${filesLabel(drafts.size)} are not saved.`,
          action: 'Discard them',
          answer: discardAndSignOut,
        });
  const fresh = {
    folder: undefined,
    q: '',
    expression: '',
    filters: new Map<string, string>(),
    file: undefined,
  };
  const tag = view.place === 'ready' ? view.filters.get('tags') : undefined;
  return (
    <nav class="sidebar" aria-label="Main">
      <Brand />
      {PLACES.filter(([place]) => place !== 'spaces' || may('admin')).map(([place, icon]) => (
        <ViewLink
          key={place}
          class="place"
          to={{ ...fresh, place }}
          current={view.place === place && !tag}
        >
          <Icon name={icon} /> <span class="place-name">{PLACE_NAMES[place]}</span>
        </ViewLink>
      ))}
      <div class="sidebar-tags">
        {facets && facets.tags.length > 0 && <p class="heading">Tags</p>}
        {facets?.tags.slice(0, TOP_TAGS).map(({ value, count }) => (
          <ViewLink
            key={value}
            class="place"
            to={{ ...fresh, place: 'ready', filters: new Map([['tags', value]]) }}
            current={tag === value}
          >
            <Icon name="tag" /> <span class="clip">{value}</span>{' '}
            <span class="muted">{formatCount(count)}</span>
          </ViewLink>
        ))}
      </div>
      <div class="account">
        <p>
          <strong class="clip">{identity?.space}</strong>
          <span class="muted">
            {facets && `${filesLabel(facets.files)} · ${formatSize(facets.bytes)}`}
          </span>
        </p>
        <Button tone="quiet" onClick={signOut}>
          Sign out
        </Button>
      </div>
    </nav>
  );
}
