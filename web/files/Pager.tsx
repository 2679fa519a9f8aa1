import type { JSX } from 'preact';
import type { FilePage } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { useSession } from '../state/session.js';
import { PAGE_SIZES } from '../state/view.js';
import { formatCount } from './format.js';

/** How far the API's `page` reaches. Past it, and after a short page, only cursors do. */
const NUMBERED_ROWS = 10_000;

export function Pager({ page, loading }: { page: FilePage; loading: boolean }): JSX.Element {
  const { view, go } = useSession();
  const { offset, size } = view;
  const { items, next, prev, total: { value: total, exact } = { value: 0, exact: false } } = page;
  const current = Math.floor(offset / size) + 1;
  const pages = Math.ceil(total / size);
  const start = Math.max(1, Math.min(current - 2, pages - 4));
  const numbers = Array.from({ length: 5 }, (_, at) => start + at).filter(
    (number) => number <= Math.min(pages, NUMBERED_ROWS / size),
  );

  function moveTo(target: number, cursor?: string | null, cursorOffset = target): void {
    const numbered =
      target < NUMBERED_ROWS && target % size === 0 && (!cursor || (exact && !page.partial));
    if (!loading)
      go(
        numbered
          ? { offset: target, cursor: undefined }
          : { offset: cursorOffset, cursor: cursor ?? undefined },
      );
  }

  const range =
    items.length > 0 ? `${formatCount(offset + 1)}–${formatCount(offset + items.length)}` : '0';
  return (
    <nav class="pager" aria-label="Pages">
      <p role="status">
        {loading
          ? 'Loading…'
          : `Showing ${range} of ${exact ? '' : 'at least '}${formatCount(total)}`}
      </p>
      <label>
        Rows
        <select
          value={size}
          onChange={({ currentTarget }) => go({ size: Number(currentTarget.value) })}
        >
          {PAGE_SIZES.map((rows) => (
            <option key={rows} value={rows}>
              {rows}
            </option>
          ))}
        </select>
      </label>
      <div class="pages">
        <Button
          icon="first"
          label="First page"
          tone="quiet"
          disabled={!prev}
          onClick={() => moveTo(0)}
        />
        <Button
          icon="previous"
          label="Previous page"
          tone="quiet"
          disabled={!prev}
          onClick={() => moveTo(Math.max(0, offset - size), prev)}
        />
        {numbers.map((number) => (
          <Button
            key={number}
            label={`Page ${number}`}
            tone="quiet"
            pressed={number === current}
            onClick={() => moveTo((number - 1) * size)}
          >
            {number}
          </Button>
        ))}
        <Button
          icon="next"
          label="Next page"
          tone="quiet"
          disabled={!next}
          onClick={() => moveTo(offset + items.length, next)}
        />
        <Button
          icon="last"
          label="Last page"
          tone="quiet"
          disabled={!next}
          onClick={() => moveTo(Math.max(0, pages - 1) * size, 'last', Math.max(0, total - size))}
        />
      </div>
    </nav>
  );
}
