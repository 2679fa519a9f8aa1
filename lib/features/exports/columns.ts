import type { ExportRequest } from '../../contract/export.js';
import { limits } from '../../contract/limits.js';
import { Problem } from '../../contract/problem.js';
import type { LiveFile } from '../../rules/file/record.js';
import { findField, unknownField, valueOf, type Field } from '../../rules/filter/fields.js';

export type Cell = string | number | boolean | Date | undefined;

export interface Sheet {
  title: string;
  columns: Field[];
  rows: AsyncIterable<Cell[]>;
}

const USUAL = ['id', 'name', 'folder', 'type', 'size', 'tags', 'createdAt', 'updatedAt'];
const PRINTED = ['name', 'folder', 'type', 'size', 'tags', 'createdAt'];

export function columnsOf({
  format,
  columns = format === 'pdf' ? PRINTED : USUAL,
}: ExportRequest): Field[] {
  if (columns.length > limits.exportColumns) {
    throw new Problem('limit_exceeded', `An export has at most ${limits.exportColumns} columns.`, {
      param: 'columns',
    });
  }
  return columns.map((name) => {
    const field = findField(name);
    if (!field)
      throw new Problem('invalid_request', `columns is not valid. ${unknownField(name)}`, {
        param: 'columns',
      });
    return field;
  });
}

export function cellOf(file: LiveFile, field: Field): Cell {
  const value = valueOf(file, field) ?? undefined;
  if (field.holds === 'date' && value !== undefined) return new Date(Number(value));
  if (typeof value !== 'object') return value;
  const plainList = Array.isArray(value) && value.every((item) => typeof item !== 'object');
  return plainList ? value.join(', ') : JSON.stringify(value);
}
