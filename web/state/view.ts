import { useEffect, useMemo, useState } from 'preact/hooks';

export const PAGE_SIZES = [10, 25, 50];
export const DEFAULT_SORT = '-createdAt';
const DEFAULT_COLUMNS = 'name,type,size,tags,createdAt';

/** All that is on screen. It lives in the URL, so that reload, Back and a shared link bring it back. */
export interface View {
  trash: boolean;
  gallery: boolean;
  /** Undefined shows the files of every folder. */
  folder?: string;
  q: string;
  expression: string;
  /** By column. */
  filters: Map<string, string>;
  sort: string;
  size: number;
  /** The rows before this page. */
  offset: number;
  /** Set where a page's number is not enough to reach it. */
  cursor?: string;
  columns: string[];
  selected: string[];
  file?: string;
}

function read(search: string): View {
  const query = new URLSearchParams(search);
  const whole = (name: string): number | undefined =>
    /^\d+$/.test(query.get(name) ?? '') ? Number(query.get(name)) : undefined;
  const size = PAGE_SIZES.find((size) => size === whole('size')) ?? 25;
  return {
    trash: query.get('view') === 'trash',
    gallery: query.get('layout') === 'gallery',
    folder: query.get('folder') || undefined,
    q: query.get('q') ?? '',
    expression: query.get('filter') ?? '',
    filters: new Map(
      [...query].flatMap(([name, value]) =>
        name.startsWith('f.') ? [[name.slice(2), value]] : [],
      ),
    ),
    sort: query.get('sort') || DEFAULT_SORT,
    size,
    offset: whole('offset') ?? ((whole('page') || 1) - 1) * size,
    cursor: query.get('cursor') || undefined,
    columns: (query.get('columns') || DEFAULT_COLUMNS).match(/(?:`[^`]*`|[^,])+/g) ?? ['name'],
    selected: query.get('selected')?.split('.').filter(Boolean) ?? [],
    file: query.get('file') || undefined,
  };
}

function write(view: View): string {
  const values = {
    view: view.trash && 'trash',
    layout: view.gallery && 'gallery',
    folder: view.folder,
    q: view.q,
    filter: view.expression,
    ...Object.fromEntries([...view.filters].map(([name, value]) => [`f.${name}`, value])),
    sort: view.sort !== DEFAULT_SORT && view.sort,
    size: view.size !== 25 && view.size,
    ...(view.cursor
      ? { cursor: view.cursor, offset: view.offset }
      : { page: view.offset > 0 && Math.floor(view.offset / view.size) + 1 }),
    columns: view.columns.join() !== DEFAULT_COLUMNS && view.columns.join(),
    selected: view.selected.join('.'),
    file: view.file,
  };
  const search = new URLSearchParams(
    Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])),
  ).toString();
  return search && `?${search}`;
}

const REQUERY: (keyof View)[] = ['trash', 'folder', 'q', 'expression', 'filters', 'sort', 'size'];

/** Another query starts at its first page. */
const changed = (view: View, changes: Partial<View>): View => ({
  ...view,
  ...(REQUERY.some((name) => name in changes) && { offset: 0, cursor: undefined }),
  ...changes,
});

export interface Navigation {
  view: View;
  /** `replace` keeps small steps, such as ticking a row, out of the Back button. */
  go: (changes: Partial<View>, how?: 'replace') => void;
  hrefTo: (changes: Partial<View>) => string;
}

export function useNavigation(): Navigation {
  const [search, setSearch] = useState(location.search);
  useEffect(() => {
    const sync = (): void => setSearch(location.search);
    addEventListener('popstate', sync);
    return () => removeEventListener('popstate', sync);
  }, []);
  const view = useMemo(() => read(search), [search]);
  return {
    view,
    go(changes, how) {
      const next = write(changed(read(location.search), changes));
      if (next !== location.search)
        history[how ? 'replaceState' : 'pushState'](null, '', location.pathname + next);
      setSearch(next);
    },
    hrefTo: (changes) => location.pathname + write(changed(view, changes)),
  };
}
