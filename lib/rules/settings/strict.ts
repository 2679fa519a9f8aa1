import type { Settings } from './settings.js';

/** One line for the operator on what these settings leave open. Undefined under `strict`. */
export function leftOpenBy({ strict, auth, roles, defaultRole }: Settings): string | undefined {
  if (strict) return undefined;
  const open = ['a job without a filter trashes or purges every file'];
  if (auth && !auth.defaultScope)
    open.push("an issuer's token that names no scope may read, write and delete");
  if (!roles) open.push("a token's role is ignored");
  else if (!defaultRole) open.push('a token without a role is held to no rule');
  open.push(
    'a list in metadata can slip past a write rule',
    "an upload may outlast its policy's expiresIn",
    'a setting left blank takes its default',
  );
  return `The settings lack "strict: true", so: ${open.join('; ')}.`;
}
