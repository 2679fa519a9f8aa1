import type { JSX } from 'preact';
import { columnFor } from '../state/columns.js';
import { sortOf } from '../state/query.js';
import { useSession } from '../state/session.js';
import { ColumnFilter, Select } from './ColumnFilter.js';

// The table has these in its headings.

const ORDERS: [sort: string, label: string][] = [
  ['-createdAt', 'Newest first'],
  ['createdAt', 'Oldest first'],
  ['name', 'Name, A to Z'],
  ['-name', 'Name, Z to A'],
  ['-size', 'Largest first'],
  ['size', 'Smallest first'],
  ['-updatedAt', 'Last changed'],
  ['-image.takenAt', 'Last taken'],
];
const FILTERED = ['name', 'type', 'tags', 'size', 'createdAt'];

export function Order(): JSX.Element {
  const { view, go } = useSession();
  const isRanked = sortOf({ ...view, sort: '' }) === 'relevance';
  return (
    <Select
      label="Order"
      value={sortOf(view)}
      options={isRanked ? [['relevance', 'Best match'], ...ORDERS] : ORDERS}
      onValue={(sort) => go({ sort: sort === 'relevance' ? '' : sort })}
    />
  );
}

export function GalleryFilters(): JSX.Element {
  const { view } = useSession();
  return (
    <div class="gallery-filters">
      {[...new Set([...FILTERED, ...view.filters.keys()])].map(columnFor).map((column) => (
        <div key={column.id}>
          <span class="muted">{column.label}</span>
          <ColumnFilter column={column} />
        </div>
      ))}
    </div>
  );
}
