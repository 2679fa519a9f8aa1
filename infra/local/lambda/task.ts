import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Settings } from '../../../lib/rules/settings/settings.js';
import { settingsFile } from '../../deploy/artifacts.js';
import type { Packaged } from '../layout.js';
import type { Task } from './runtime-instance.js';

/** Gives a stack a copy of one unpacked zip. Only its settings may differ from what was packaged. */
export function prepareTask(
  { client, folder }: Packaged,
  data: string,
  name: string,
  settings: Settings,
): Task {
  const home = join(data, 'tasks', name);
  const task = { client, root: join(home, 'task'), scratch: join(home, 'tmp') };
  rmSync(home, { recursive: true, force: true });
  mkdirSync(task.scratch, { recursive: true });
  // Hard links, since Node would follow a symbolic one out of the copy.
  execFileSync('cp', ['-al', join(folder, name), task.root]);

  const path = join(task.root, 'settings.json');
  const wanted = settingsFile(name, settings);
  if (!readFileSync(path).equals(wanted)) {
    rmSync(path);
    writeFileSync(path, wanted);
  }
  return task;
}
