import { useEffect, useMemo, useState } from 'preact/hooks';

export const PAGE_SIZES = [10, 25, 50];
const DEFAULT_COLUMNS = 'name,type,size,tags,createdAt';

/** The API's four views, and the list of spaces. */
const PLACES = ['ready', 'trash', 'pending', 'rejected', 'spaces'] as const;
export type Place = (typeof PLACES)[number];

/** All that is on screen. It lives in the URL, so that reload, Back and a shared link bring it back. */
export interface View {
  place: Place;
  gallery: boolean;
  /** Undefined shows the files of every folder. */
  folder?: string;
  q: string;
  /** `q` is looked for inside the files, not in their labels. */
  inside: boolean;
  expression: string;
  /** By column. */
  filters: Map<string, string>;
  /** Empty for the API's default. */
  sort: string;
  size: number;
  /** The rows before this page. */
  offset: number;
  /** Set where a page's number is not enough to reach it. */
  cursor?: string;
  columns: string[];
  selected: string[];
  /** Every match is selected, on whatever page. */
  isAllSelected: boolean;
  file?: string;
}

function read(search: string): View {
  const query = new URLSearchParams(search);
  const whole = (name: string): number | undefined =>
    /^\d+$/.test(query.get(name) ?? '') ? Number(query.get(name)) : undefined;
  const size = PAGE_SIZES.find((size) => size === whole('size')) ?? 25;
  const folder = query.get('folder') ?? '';
  const selected = query.get('selected') ?? '';
  return {
    place: PLACES.find((place) => place === query.get('view')) ?? 'ready',
    gallery: query.get('layout') === 'gallery',
    // The API takes `/` for the top folder, where "Delete the folder" would take every file.
    folder: /[^/\\]/.test(folder) ? folder : undefined,
    q: query.get('q') ?? '',
    inside: query.get('in') === 'contents',
    expression: query.get('filter') ?? '',
    filters: new Map(
      [...query].flatMap(([name, value]) =>
        name.startsWith('f.') ? [[name.slice(2), value]] : [],
      ),
    ),
    sort: query.get('sort') ?? '',
    size,
    offset: whole('offset') ?? ((whole('page') || 1) - 1) * size,
    cursor: query.get('cursor') || undefined,
    columns: (query.get('columns') || DEFAULT_COLUMNS).match(/(?:`[^`]*`|[^,])+/g) ?? ['name'],
    selected: selected === 'all' ? [] : selected.split('.').filter(Boolean),
    isAllSelected: selected === 'all',
    file: query.get('file') || undefined,
  };
}

function write(view: View): string {
  const values = {
    view: view.place !== 'ready' && view.place,
    layout: view.gallery && 'gallery',
    folder: view.folder,
    q: view.q,
    in: view.inside && 'contents',
    filter: view.expression,
    ...Object.fromEntries([...view.filters].map(([name, value]) => [`f.${name}`, value])),
    sort: view.sort,
    size: view.size !== 25 && view.size,
    ...(view.cursor
      ? { cursor: view.cursor, offset: view.offset }
      : { page: view.offset > 0 && Math.floor(view.offset / view.size) + 1 }),
    columns: view.columns.join() !== DEFAULT_COLUMNS && view.columns.join(),
    selected: view.isAllSelected ? 'all' : view.selected.join('.'),
    file: view.file,
  };
  const search = new URLSearchParams(
    Object.entries(values).flatMap(([name, value]) => (value ? [[name, String(value)]] : [])),
  ).toString();
  return search && `?${search}`;
}

export const NO_SELECTION: Partial<View> = { selected: [], isAllSelected: false };

const OTHER_FILES: (keyof View)[] = ['place', 'folder', 'q', 'inside', 'expression', 'filters'];
const OTHER_PAGES: (keyof View)[] = [...OTHER_FILES, 'sort', 'size'];

/** Another query starts at its first page. It drops the selection too, or an action would take files that are out of sight. */
const changed = (view: View, changes: Partial<View>): View => ({
  ...view,
  ...(OTHER_PAGES.some((name) => name in changes) && { offset: 0, cursor: undefined }),
  ...(OTHER_FILES.some((name) => name in changes) && NO_SELECTION),
  ...changes,
});

export interface Navigation {
  view: View;
  /** `replace` keeps small steps, such as ticking a row, out of the Back button. */
  go: (changes: Partial<View>, how?: 'replace') => void;
  hrefTo: (changes: Partial<View>) => string;
}

/** As the address has it now, for work that ends long after it began. */
export const currentView = (): View => read(location.search);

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
      const next = write(changed(currentView(), changes));
      if (next !== location.search)
        history[how ? 'replaceState' : 'pushState'](null, '', location.pathname + next);
      setSearch(next);
    },
    hrefTo: (changes) => location.pathname + write(changed(view, changes)),
  };
}
