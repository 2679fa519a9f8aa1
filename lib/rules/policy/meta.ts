import { isObject, type Json, type Meta } from '../../contract/file.js';
import { limits } from '../../contract/limits.js';
import type { MetaRule, Policy } from '../../contract/policy.js';
import { count, Problem } from '../../contract/problem.js';
import { lengthOf } from './names.js';
import { worded } from './refusal.js';

const invalid = (detail: string, param = 'meta'): Problem =>
  new Problem('invalid_meta', detail, { param });

/** Call before anything else walks the value: it stops at the limit, however deep the input is. */
export function checkMetaDepth(value: Json, level = 1): void {
  if (typeof value === 'number' && !Number.isFinite(value))
    throw invalid('A metadata number is out of range.');
  if (typeof value === 'string' && !value.isWellFormed())
    throw invalid('Metadata is not valid Unicode.');
  if (typeof value !== 'object' || value === null) return;
  if (level > limits.metaLevels) {
    throw invalid(`Metadata is nested deeper than the limit of ${limits.metaLevels} levels.`);
  }
  for (const inner of Object.values(value)) checkMetaDepth(inner, level + 1);
}

const TYPES: Record<
  NonNullable<MetaRule['type']>,
  [noun: string, test: (value: Json) => boolean]
> = {
  string: ['text', (value) => typeof value === 'string'],
  number: ['a number', (value) => typeof value === 'number'],
  integer: ['a whole number', Number.isInteger],
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  array: ['a list', Array.isArray],
  object: ['an object', isObject],
};

function breach(rule: MetaRule, value: Json | undefined): string | undefined {
  if (rule.required && (value ?? '') === '') return 'is required';
  if (value === undefined || value === null) return undefined;
  const implied =
    (rule.min ?? rule.max) !== undefined ? 'number' : rule.pattern ? 'string' : undefined;
  const type = rule.type ?? implied;
  if (type && !TYPES[type][1](value)) return `must be ${TYPES[type][0]}`;
  if (rule.enum && !rule.enum.some((allowed) => allowed === value)) return 'must be one of {enum}';
  if (typeof value === 'number') {
    if (value < (rule.min ?? -Infinity)) return 'must be at least {min}';
    if (value > (rule.max ?? Infinity)) return 'must be at most {max}';
  }
  if (typeof value === 'string' || Array.isArray(value)) {
    const [length, unit] = Array.isArray(value)
      ? [value.length, 'items']
      : [lengthOf(value), 'characters'];
    if (length < (rule.minLength ?? 0)) return `must have at least {minLength} ${unit}`;
    if (length > (rule.maxLength ?? Infinity)) return `must have at most {maxLength} ${unit}`;
  }
  if (typeof value === 'string' && rule.pattern && !new RegExp(rule.pattern, 'u').test(value)) {
    return 'must match {pattern}';
  }
  return undefined;
}

const valueAt = (meta: Meta, field: string): Json | undefined =>
  (Object.hasOwn(meta, field) ? [field] : field.split('.')).reduce<Json | undefined>(
    (value, step) => (isObject(value) && Object.hasOwn(value, step) ? value[step] : undefined),
    meta,
  );

export function checkMeta(policy: Policy | undefined, name: string, meta: Meta): void {
  checkMetaDepth(meta);
  const bytes = Buffer.byteLength(JSON.stringify(meta));
  if (bytes > limits.metaBytes) {
    throw invalid(`Metadata is ${count(bytes)} bytes as JSON; the limit is 8 KiB (8192 bytes).`);
  }
  for (const [field, rule] of Object.entries(policy?.meta ?? {})) {
    const value = valueAt(meta, field);
    const why = breach(rule, value);
    if (!why) continue;
    const detail = worded(rule.message ?? policy?.messages.invalid_meta, `{label} ${why}.`, {
      name,
      label: rule.label ?? field,
      value: typeof value === 'string' ? value : JSON.stringify(value ?? null),
      min: rule.min ?? rule.minLength,
      max: rule.max ?? rule.maxLength,
      minLength: rule.minLength,
      maxLength: rule.maxLength,
      pattern: rule.pattern,
      enum: rule.enum?.join(', '),
    });
    throw invalid(detail, `meta.${field}`);
  }
}

/** RFC 7396. A map keeps a key named `__proto__` as data. */
export function mergePatch(target: Json | undefined, patch: Meta): Meta {
  const merged = new Map<string, Json>(isObject(target) ? Object.entries(target) : []);
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) merged.delete(key);
    else merged.set(key, isObject(value) ? mergePatch(merged.get(key), value) : value);
  }
  return Object.fromEntries(merged);
}
