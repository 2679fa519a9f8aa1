import type { Filter, Test, Value } from '../../../rules/filter/tree.js';

/** A `FilterExpression`. The user's text is in `values` alone. */
export interface Pushdown {
  expression: string;
  names: Record<string, string>;
  values: Record<string, Value>;
}

/** A condition that every match meets. If it is `exact`, nothing else meets it. */
interface Clause {
  exact: boolean;
  write: (name: (attribute: string) => string, value: (value: Value) => string) => string;
}

/** DynamoDB takes 4 KB of expression, 300 operators and 100 operands of IN. This stays inside all three. */
const MOST_VALUES = 90;

const call = (fn: string, attribute: string, operand: Value): Clause => ({
  exact: true,
  write: (name, value) => `${fn}(${name(attribute)}, ${value(operand)})`,
});

const compare = (attribute: string, op: string, operand: Value): Clause => ({
  exact: true,
  write: (name, value) => `${name(attribute)} ${op} ${value(operand)}`,
});

function join(op: 'and' | 'or', parts: (Clause | undefined)[]): Clause | undefined {
  const known = parts.filter((part) => part !== undefined);
  const [first] = known;
  if (!first || (op === 'or' && known.length < parts.length)) return undefined;
  const exact = known.length === parts.length && known.every((part) => part.exact);
  // DynamoDB refuses doubled parentheses.
  if (known.length === 1) return { ...first, exact };
  return {
    exact,
    write: (...slots) =>
      `(${known.map((part) => part.write(...slots)).join(` ${op.toUpperCase()} `)})`,
  };
}

/** The test on its own attribute, where DynamoDB means the same by it. */
function direct(test: Test): Clause | undefined {
  const { name: attribute, holds } = test.field;
  const values =
    'values' in test
      ? test.values
      : 'value' in test
        ? [test.value]
        : 'low' in test
          ? [test.low, test.high]
          : [];
  if (holds === 'number') {
    if (!values.every(Number.isSafeInteger)) return undefined;
    if (test.op === 'between')
      return join('and', [compare(attribute, '>=', test.low), compare(attribute, '<=', test.high)]);
    if ('value' in test) return compare(attribute, test.op, test.value);
  }
  if (attribute === 'type' && test.op === 'startsWith' && test.folded)
    return call('begins_with', attribute, test.folded);
  if (test.op !== 'in' && test.op !== 'has') return undefined;
  // dynalite takes an empty string for a missing one.
  if (values.includes('')) return undefined;
  // An owner is stored as the token gave it, which need not be NFC.
  if (attribute === 'owner' && /[^ -~]/.test(values.join())) return undefined;
  if (holds === 'list')
    return join(
      'or',
      values.map((tag) => call('contains', attribute, tag)),
    );
  return {
    exact: true,
    write: (name, value) => `${name(attribute)} IN (${values.map(value).join(', ')})`,
  };
}

function clauseFor(filter: Filter, attributes: readonly string[]): Clause | undefined {
  if ('parts' in filter)
    return join(
      filter.op,
      filter.parts.map((part) => clauseFor(part, attributes)),
    );
  if (filter.op === 'not') {
    const inner = clauseFor(filter.part, attributes);
    return inner?.exact
      ? { exact: true, write: (...slots) => `(NOT ${inner.write(...slots)})` }
      : undefined;
  }
  return attributes.includes(filter.field.name) ? direct(filter) : undefined;
}

/** Hands DynamoDB as much of the tests as it can judge from the given attributes. */
export function pushDown(
  tests: Filter[],
  attributes: readonly string[],
): { pushdown?: Pushdown; exact: boolean } {
  const clauses = tests.map((test) => clauseFor(test, attributes));
  let room = MOST_VALUES;
  const fitting = clauses.map((clause) => {
    let needed = 0;
    const written = clause?.write(String, () => String(++needed)) ?? '';
    needed += written.split('NOT').length - 1;
    if (needed > room) return undefined;
    room -= needed;
    return clause;
  });
  const whole = join('and', fitting);
  if (!whole) return { exact: clauses.length === 0 };

  const names: Pushdown['names'] = {};
  const values: Pushdown['values'] = {};
  const expression = whole.write(
    (attribute) => {
      names[`#${attribute}`] = attribute;
      return `#${attribute}`;
    },
    (value) => {
      const slot = `:f${Object.keys(values).length}`;
      values[slot] = value;
      return slot;
    },
  );
  return { pushdown: { expression, names, values }, exact: whole.exact };
}
