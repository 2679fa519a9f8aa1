import { isObject } from '../../contract/file.js';
import { describeIssue } from '../../contract/issue.js';
import type { Policy } from '../../contract/policy.js';
import { normalizeAccept } from '../policy/accept.js';
import type { Settings } from './settings.js';
import { policySchema, settingsSchema } from './shape.js';

/** Says what is wrong with the operator's settings, a line for each mistake. */
export class SettingsError extends Error {}

/** The paths of the keys that have nothing after them, which YAML reads as null. */
function blanksIn(value: unknown, path = ''): string[] {
  if (value === null) return [path];
  if (Array.isArray(value)) return value.flatMap((item, at) => blanksIn(item, `${path}[${at}]`));
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, item]) =>
    blanksIn(item, path ? `${path}.${key}` : key),
  );
}

/** A blank would take its default, which is often the open one. So `strict` refuses it, and so does a blank `strict`. */
function checkBlanks(given: unknown): void {
  if (!isObject(given)) return;
  const blanks = blanksIn(given).filter((path) => given.strict === true || path === 'strict');
  if (blanks.length === 0) return;
  const advice = 'has no value. Give it one ({} for an entry without rules), or remove the line';
  throw new SettingsError(blanks.map((path) => `${path} ${advice}`).join('\n'));
}

/** Without `strict` a blank means "absent", or "no rules" for a named entry. */
function withoutBlanks(value: unknown, parent = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => withoutBlanks(item));
  if (!isObject(value)) return value;
  const named = ['policies', 'meta', 'variants', 'roles'].includes(parent);
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, item]) => named || item !== null)
      .map(([key, item]) => [key, withoutBlanks(item ?? {}, named ? '' : key)]),
  );
}

/** Throws where one setting names another that is not there. */
function checkReferences({ roles, defaultRole, policies, auth, strict }: Settings): void {
  for (const [roleName, { policies: names = [] }] of Object.entries(roles ?? {})) {
    const unknown = names.find((one) => !policies.some(({ name }) => name === one));
    if (unknown)
      throw new SettingsError(
        `roles.${roleName}.policies names "${unknown}", which is not a policy`,
      );
  }
  if (defaultRole !== undefined && !Object.hasOwn(roles ?? {}, defaultRole))
    throw new SettingsError(`defaultRole names "${defaultRole}", which is not one of the roles`);
  if (strict && auth?.claims?.role && !roles)
    throw new SettingsError('auth.claims.role would be ignored, since there are no roles');
}

export function parseSettings(given: unknown): Settings {
  checkBlanks(given);
  const input = withoutBlanks(given ?? {});
  const cdnSwitch = isObject(input) && typeof input.cdn === 'boolean' ? input.cdn : undefined;
  if (isObject(input) && cdnSwitch !== undefined) delete input.cdn;

  const { data, error } = settingsSchema.safeParse(input, { reportInput: true });
  if (!data) {
    const lines = error.issues.map(describeIssue);
    throw new SettingsError(
      lines.map(({ path, reason }) => `${path || 'The file'} ${reason}`).join('\n'),
    );
  }
  const policies = Object.entries({ default: policySchema.parse({}), ...data.policies }).map(
    ([name, rules]): Policy => ({
      name,
      ...rules,
      accept: rules.accept && normalizeAccept(rules.accept),
    }),
  );
  const origins = data.cors.origins.map((origin) => origin.toLowerCase().replace(/\/$/, ''));
  const settings = { ...data, policies, cors: { origins }, cdn: cdnSwitch !== false && data.cdn };
  checkReferences(settings);
  return settings;
}
