import type { JSX } from 'preact';
import { LiveInput } from '../controls/LiveInput.js';
import { useSession, type Session } from '../state/session.js';
import type { Column } from '../state/columns.js';
import { AMOUNT, META_MODES, splitFilter, TEXT_MODES } from '../state/query.js';
import { formatCount } from './format.js';

type Option = [value: string, label: string];

function choicesFor(id: string, { facets, policies, view }: Session): Option[] {
  const plain = (values: string[]): Option[] => values.map((value) => [value, value]);
  if (id === 'visibility') return plain(['public', 'private']);
  if (id === 'policy') return plain(Object.keys(policies));
  const counted = (id === 'type' ? facets?.types : facets?.tags)?.slice(0, 200) ?? [];
  const families =
    id === 'type' ? [...new Set(counted.map(({ value }) => value.replace(/\/.*/, '/')))] : [];
  return [
    ...families.map((family): Option => [family, `${family}*`]),
    // The counts are of ready files.
    ...counted.map(({ value, count }): Option => [
      value,
      view.place !== 'ready' ? value : `${value} (${formatCount(count)})`,
    ]),
  ];
}

export function Select({
  label,
  value,
  options,
  onValue,
}: {
  label: string;
  value: string;
  options: Option[];
  onValue: (value: string) => void;
}): JSX.Element {
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  return (
    <select
      aria-label={label}
      value={value}
      onChange={({ currentTarget }) => onValue(currentTarget.value)}
    >
      {all.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

export function ColumnFilter({ column: { id, label, kind } }: { column: Column }): JSX.Element {
  const session = useSession();
  const value = session.view.filters.get(id) ?? '';
  const set = (next: string): void =>
    session.go({
      filters: new Map(session.view.filters).set(id, /^(contains:|\.\.)$/.test(next) ? '' : next),
    });

  if (kind === 'choice')
    return (
      <Select
        label={`Filter by ${label}`}
        value={value}
        options={[['', 'Any'], ...choicesFor(id, session)]}
        onValue={set}
      />
    );
  if (kind === 'text' || kind === 'meta') {
    const [given, text] = splitFilter(value, ':');
    const mode = given || 'contains';
    return (
      <div class="pair text">
        <Select
          label={`${label} test`}
          value={mode}
          options={Object.entries(kind === 'meta' ? META_MODES : TEXT_MODES)}
          onValue={(next) => set(`${next}:${text}`)}
        />
        <LiveInput
          label={`Filter by ${label}`}
          value={text}
          onValue={(next) => set(`${mode}:${next}`)}
        />
      </div>
    );
  }
  const [from, to] = splitFilter(value, '..');
  const shared = kind === 'date' ? ({ type: 'date' } as const) : { valid: AMOUNT };
  return (
    <div class="pair">
      <LiveInput
        {...shared}
        label={`${label} from`}
        placeholder={kind === 'size' ? '1 KB' : 'min'}
        value={from}
        onValue={(next) => set(`${next}..${to}`)}
      />
      <LiveInput
        {...shared}
        label={`${label} to`}
        placeholder={kind === 'size' ? '5 MB' : 'max'}
        value={to}
        onValue={(next) => set(`${from}..${next}`)}
      />
    </div>
  );
}
