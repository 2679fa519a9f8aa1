import { distance } from 'fastest-levenshtein';
import { invalidArgument } from './arguments.js';

// An application may spread its whole user into a token's options, so an unknown field cannot be an error.
// But a misspelt option that was dropped would give a wider token than was meant, so near misses are.

/**
 * The usual mistakes for each option, which the compiler refuses too. At run time any other slip of one letter is also refused.
 * `secret` and `sub` need none, since a token cannot be made without them.
 */
export const MISSPELLINGS = {
  space: ['spaces', 'Space', 'spce', 'sapce'],
  scope: ['scopes', 'Scope', 'Scopes', 'scop', 'scpoe'],
  allow: ['allows', 'Allow', 'alow', 'alllow', 'allwo'],
  role: ['roles', 'Role', 'Roles', 'rol'],
  expiresIn: ['expiresin', 'expires_in', 'ExpiresIn', 'expireIn'],
  linkSeconds: ['linkseconds', 'link_seconds', 'LinkSeconds', 'linkSecond'],
  policies: ['policy', 'Policies', 'polices', 'policys'],
  maxSize: ['maxsize', 'max_size', 'MaxSize'],
  accept: ['accepts', 'Accept', 'acept'],
} as const;

type Option = keyof typeof MISSPELLINGS;

/** An application's user may well have `roles`. Beside `role` it is no mistake, since nothing is left out. */
type OnlyBeside<Field extends string, Meant extends Option> =
  { [Key in Field]?: undefined } | { [Key in Meant]: NonNullable<unknown> };

type OtherNumber = 'spaces' | 'scopes' | 'roles' | 'policy';

/** Refuses a misspelt option also where the compiler lets unknown fields pass: in a spread, a variable or a returned value. */
export type WellSpelt = {
  [Field in Exclude<(typeof MISSPELLINGS)[Option][number], OtherNumber>]?: undefined;
} & OnlyBeside<'spaces', 'space'> &
  OnlyBeside<'scopes', 'scope'> &
  OnlyBeside<'roles', 'role'> &
  OnlyBeside<'policy', 'policies'>;

/** One letter away from an option, but words in their own right. */
const OTHER_WORDS = ['score', 'accent', 'pace', 'spare', 'spice', 'roll', 'pole', 'hole', 'sole'];

const folded = (name: string): string => name.toLowerCase().replace(/[\s_-]/g, '');
const sortedLetters = (word: string): string => [...word].sort().join('');

function isNearMiss(field: string, option: Option): boolean {
  const [given, meant] = [folded(field), folded(option)];
  if (field === option || OTHER_WORDS.includes(given)) return false;
  const edits = distance(given, meant);
  const isSwap = edits === 2 && sortedLetters(given) === sortedLetters(meant);
  return edits <= 1 || isSwap || MISSPELLINGS[option].some((known) => folded(known) === given);
}

/** Throws where a field is a near miss of an option that has not been given. */
export function refuseMisspellings(given: Partial<Record<Option, unknown>>, name: string): void {
  const absent = (Object.keys(MISSPELLINGS) as Option[]).filter(
    (option) => (given[option] ?? undefined) === undefined,
  );
  for (const [field, value] of Object.entries(given)) {
    const meant = absent.find((option) => isNearMiss(field, option));
    if (meant && value !== undefined)
      throw invalidArgument(
        `${name}.${field}`,
        `is not an option. Write \`${meant}\`, or leave the field out if it is your application's own`,
      );
  }
}
