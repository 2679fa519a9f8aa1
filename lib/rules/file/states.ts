import { Problem, quote } from '../../contract/problem.js';
import type { FileRecord } from './record.js';

export const wrongState = (file: FileRecord, consequence: string): Problem =>
  new Problem(
    'wrong_state',
    `${quote(file.name)} is ${file.view === 'trash' ? 'in the trash' : file.view}, so ${consequence}.`,
  );
