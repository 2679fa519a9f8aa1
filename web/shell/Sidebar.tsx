import type { JSX } from 'preact';
import { Button, ViewLink } from '../controls/Button.js';
import { Brand, Icon } from '../controls/Icon.js';
import { filesLabel, formatCount, formatSize } from '../files/format.js';
import { useSession } from '../state/session.js';
import type { Claims } from '../state/token.js';

const TOP_TAGS = 8;

export function Sidebar({
  claims,
  onSignOut,
}: {
  claims: Claims;
  onSignOut: () => void;
}): JSX.Element {
  const { view, facets } = useSession();
  const fresh = {
    folder: undefined,
    q: '',
    expression: '',
    filters: new Map<string, string>(),
    selected: [],
    file: undefined,
  };
  const tag = view.trash ? undefined : view.filters.get('tags');
  return (
    <nav class="sidebar" aria-label="Main">
      <Brand />
      <ViewLink class="place" to={{ ...fresh, trash: false }} current={!view.trash && !tag}>
        <Icon name="files" /> Files
      </ViewLink>
      <ViewLink class="place" to={{ ...fresh, trash: true }} current={view.trash}>
        <Icon name="trash" /> Trash
      </ViewLink>
      <div class="sidebar-tags">
        {facets && facets.tags.length > 0 && <p class="heading">Tags</p>}
        {facets?.tags.slice(0, TOP_TAGS).map(({ value, count }) => (
          <ViewLink
            key={value}
            class="place"
            to={{ ...fresh, trash: false, filters: new Map([['tags', value]]) }}
            current={tag === value}
          >
            <Icon name="tag" /> <span class="clip">{value}</span>{' '}
            <span class="muted">{formatCount(count)}</span>
          </ViewLink>
        ))}
      </div>
      <div class="account">
        <p>
          <strong class="clip">{String(claims.space ?? claims.sub ?? '')}</strong>
          <span class="muted">
            {facets && `${filesLabel(facets.files)} · ${formatSize(facets.bytes)}`}
          </span>
        </p>
        <Button tone="quiet" onClick={onSignOut}>
          Sign out
        </Button>
      </div>
    </nav>
  );
}
