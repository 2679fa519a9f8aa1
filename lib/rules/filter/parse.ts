import { limits } from '../../contract/limits.js';
import { count, quote, type Problem } from '../../contract/problem.js';
import { lengthOf } from '../policy/names.js';
import { parseDate } from './date.js';
import { findField, unknownField, type Field } from './fields.js';
import { fold } from './fold.js';
import { filterError, tokenize, type Token } from './tokens.js';
import { MATCHES_NOTHING, type Filter, type Value } from './tree.js';
import { claimNameOf, valuesFor, type Variables } from './variables.js';

const COMPARISONS = ['<', '<=', '>', '>='] as const;
const TEXT_TESTS = ['contains', 'startsWith', 'endsWith', 'ieq', 'like'] as const;
const ALL_TESTS = `a test (=, !=, ${COMPARISONS.join(', ')}, between, in, not in, is null, has, under, ${TEXT_TESTS.join(', ')})`;

const SUBJECT = '$sub';

const not = (part: Filter): Filter => ({ op: 'not', part });

/** Gives a tree, or throws `invalid_filter` with the position and what was expected there. Only a rule has `variables`. */
export function parseFilter(text: string, variables?: Variables): Filter {
  if (lengthOf(text) > limits.filterLength) {
    throw filterError(
      limits.filterLength,
      `the filter is longer than the limit of ${count(limits.filterLength)} characters.`,
    );
  }
  const tokens = tokenize(text).map((token): Token =>
    token.text === SUBJECT && variables
      ? { ...token, is: 'string', value: variables.subject.normalize('NFC') }
      : token,
  );
  let index = 0;
  let tests = 0;
  let lacksClaim = false;

  const peek = (): Token => tokens[index] ?? { is: 'end', position: text.length, text: '' };

  function expected(what: string): Problem {
    const token = peek();
    const found = token.is === 'end' ? 'the end of the filter' : quote(token.text);
    return filterError(token.position, `expected ${what}, found ${found}.`);
  }

  function take(keyword: string): boolean {
    const found = peek().text.toLowerCase() === keyword.toLowerCase();
    if (found) index++;
    return found;
  }

  function need(keyword: string): void {
    if (!take(keyword)) throw expected(`"${keyword}"`);
  }

  const isClaim = (): boolean => variables !== undefined && claimNameOf(peek()) !== undefined;

  /** The values of the claim that comes next. Only `in` takes several. */
  function claimValues(field: Field, most: number): Value[] {
    const values = valuesFor(field, variables?.claims.get(claimNameOf(peek()) ?? ''));
    index++;
    lacksClaim ||= values.length === 0 || values.length > most;
    return values;
  }

  function value(field: Field): Value {
    if (isClaim()) return claimValues(field, 1)[0] ?? '';
    const token = peek();
    const wanted = {
      text: 'text in quotes',
      list: 'text in quotes',
      number: 'a number',
      boolean: 'true or false',
      meta: 'a value (text in quotes, a number, true or false)',
      date: "an ISO 8601 date in quotes, such as '2026-01-31'",
    };
    let result: Value | undefined;
    if (token.is === 'string' && field.holds !== 'number' && field.holds !== 'boolean') {
      result = field.holds === 'date' ? parseDate(token.value) : token.value;
    } else if (token.is === 'number' && (field.holds === 'number' || field.holds === 'meta')) {
      result = token.value;
    } else if (
      (field.holds === 'meta' || field.holds === 'boolean') &&
      /^(true|false)$/i.test(token.text)
    ) {
      result = token.text.toLowerCase() === 'true';
    }
    if (result === undefined) throw expected(`${wanted[field.holds]} for ${field.name}`);
    index++;
    return result;
  }

  function positiveTest(field: Field): Filter {
    const { position } = peek();
    if (take('in')) {
      if (isClaim()) return { op: 'in', field, values: claimValues(field, Infinity) };
      need('(');
      const values: Value[] = [];
      do values.push(...(isClaim() ? claimValues(field, Infinity) : [value(field)]));
      while (take(','));
      need(')');
      return { op: 'in', field, values };
    }
    if (take('between')) {
      const low = value(field);
      need('and');
      return { op: 'between', field, low, high: value(field) };
    }
    if (take('has')) {
      if (field.holds === 'list' || field.holds === 'meta')
        return { op: 'has', field, value: value(field) };
      throw filterError(position, `expected a test for one value, as ${field.name} is not a list.`);
    }
    if (take('under')) {
      if (field.name !== 'folder')
        throw filterError(position, 'expected another test, as under is for folder alone.');
      const [isSubject, isFromClaim] = [peek().text === SUBJECT, isClaim()];
      const given = String(value(field));
      const folder = given.split(/[/\\]/).filter(Boolean).join('/');
      // A subject or a claim such as "/" must not come out as the root.
      lacksClaim ||= isFromClaim && folder === '';
      return { op: 'under', field, folder: isSubject ? given : folder };
    }
    const op = TEXT_TESTS.find(take);
    if (!op) throw expected(ALL_TESTS);
    if (op === 'like' && (peek().text === SUBJECT || isClaim()))
      throw expected('a pattern in quotes, as a subject or a claim may hold wildcards');
    if (['number', 'date', 'boolean'].includes(field.holds)) {
      throw filterError(
        position,
        `expected a comparison, as ${field.name} is a ${field.holds} and ${op} tests text.`,
      );
    }
    return { op, field, folded: fold(String(value({ ...field, holds: 'text' }))) };
  }

  function test(): Filter {
    const token = peek();
    if (token.is !== 'word') throw expected('a field, "not" or "("');
    const field = findField(token.text);
    if (!field) throw filterError(token.position, unknownField(token.text));
    if (++tests > limits.filterTests) {
      throw filterError(
        token.position,
        `the filter has more than the limit of ${limits.filterTests} tests.`,
      );
    }
    index++;
    if (take('=')) return { op: 'in', field, values: [value(field)] };
    if (take('!=') || take('<>')) return not({ op: 'in', field, values: [value(field)] });
    const op = COMPARISONS.find(take);
    if (op) return { op, field, value: value(field) };
    if (!take('is')) return take('not') ? not(positiveTest(field)) : positiveTest(field);
    const negated = take('not');
    need('null');
    return negated ? not({ op: 'null', field }) : { op: 'null', field };
  }

  function operand(level: number): Filter {
    const { position } = peek();
    const opener = ['not', '('].find(take);
    if (!opener) return test();
    if (level === limits.filterLevels) {
      throw filterError(
        position,
        `the filter is nested deeper than the limit of ${limits.filterLevels} levels.`,
      );
    }
    // `not (…)` is one level, not two.
    if (opener === 'not') return not(operand(peek().text === '(' ? level : level + 1));
    const inner = either(level + 1);
    need(')');
    return inner;
  }

  function chain(op: 'and' | 'or', part: () => Filter): Filter {
    const first = part();
    const parts = [first];
    while (take(op)) parts.push(part());
    return parts.length > 1 ? { op, parts } : first;
  }

  const either = (level: number): Filter => chain('or', () => chain('and', () => operand(level)));

  const filter = either(0);
  if (peek().is !== 'end') throw expected('"and", "or" or the end of the filter');
  // The whole rule fails, since a test that merely failed would hold under `not`.
  return lacksClaim ? MATCHES_NOTHING : filter;
}
