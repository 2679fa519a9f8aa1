import type { JSX } from 'preact';
import type { StowageFile } from '../../client/index.js';
import { nameOfMatches } from '../state/page.js';
import { useSession } from '../state/session.js';
import type { View } from '../state/view.js';

/** The file that was ticked last. A click with Shift takes all from there. */
let anchor: string | undefined;

export const isSelected = (view: View, id: string): boolean =>
  view.isAllSelected || view.selected.includes(id);

/** Ticks or unticks these files, and leaves those of other pages as they are. */
export function Tick({ files, label }: { files: StowageFile[]; label: string }): JSX.Element {
  const { view, go, page } = useSession();
  const shown = page.value?.items.map(({ id }) => id) ?? [];
  const own = files.map(({ id }) => id);
  const ticked = own.filter((id) => isSelected(view, id)).length;
  const all = ticked > 0 && ticked === own.length;

  function toggle({ shiftKey }: MouseEvent): void {
    const [from = -1, to = -1] = [anchor, own[0]]
      .map((id) => shown.indexOf(id ?? ''))
      .sort((a, b) => a - b);
    const ids = shiftKey && own.length === 1 && from >= 0 ? shown.slice(from, to + 1) : own;
    const kept = (view.isAllSelected ? shown : view.selected).filter((id) => !ids.includes(id));
    anchor = own[0];
    go({ selected: [...kept, ...(all ? [] : ids)], isAllSelected: false }, 'replace');
  }
  return (
    <input
      type="checkbox"
      aria-label={label}
      checked={all}
      indeterminate={ticked > 0 && !all}
      disabled={own.length === 0 || page.value?.of !== nameOfMatches(view)}
      onClick={toggle}
    />
  );
}
