import type { JSX } from 'preact';
import { Icon } from '../controls/Icon.js';
import { LiveInput } from '../controls/LiveInput.js';
import { searchesInside } from '../state/query.js';
import { useSession } from '../state/session.js';

export function Search(): JSX.Element {
  const { view, go } = useSession();
  const inside = searchesInside(view);
  return (
    <div class="search" role="search">
      <Icon name="search" />
      <LiveInput
        type="search"
        label="Search"
        placeholder={inside ? 'Words, "phrases" or prefix*' : 'Names, folders, tags and metadata'}
        value={view.q}
        onValue={(q) => go({ q })}
      />
      {view.place !== 'pending' && (
        <select
          aria-label="Where to look"
          value={inside ? 'contents' : 'labels'}
          onChange={({ currentTarget }) => go({ inside: currentTarget.value === 'contents' })}
        >
          <option value="labels">Labels</option>
          <option value="contents">Contents</option>
        </select>
      )}
    </div>
  );
}
