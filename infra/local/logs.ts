import { openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { lazy } from '../../lib/platform/aws/environment.js';
import type { Layout } from './layout.js';

export function logTo(layout: Layout, name: string): (text: string) => void {
  const file = lazy(() => openSync(join(layout.data, 'logs', `${name}.log`), 'a'));
  return (text) => void writeSync(file(), text);
}
