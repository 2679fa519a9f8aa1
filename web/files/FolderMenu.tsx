import type { JSX } from 'preact';
import { filter } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Menu } from '../controls/Menu.js';
import { useSession } from '../state/session.js';
import { currentView } from '../state/view.js';
import { followJob } from './jobs.js';

const pathOf = (steps: string[]): string =>
  steps
    .map((step) => step.trim())
    .filter(Boolean)
    .join('/');

export function FolderMenu({ folder }: { folder: string }): JSX.Element {
  const session = useSession();
  const { stowage, go, ask, may } = session;
  const steps = folder.split('/');
  const [parent, name = ''] = [pathOf(steps.slice(0, -1)), steps.at(-1)];
  /** Unless the user has gone elsewhere meanwhile. */
  const leaveFor = (path: string) => () =>
    currentView().folder === folder && go({ folder: path || undefined }, 'replace');

  function moveTo(...parts: string[]): Promise<void> {
    const to = pathOf(parts.flatMap((part) => part.split('/')));
    return followJob(
      session,
      'moved',
      (options) => stowage.moveFolder({ from: folder, to }, options),
      leaveFor(to),
    );
  }
  const rename = (): void =>
    ask({
      title: `Rename ${name}`,
      field: 'Name',
      value: name,
      required: true,
      action: 'Rename',
      answer: (text) => moveTo(parent, text),
    });
  const move = (): void =>
    ask({
      title: `Move ${name}`,
      field: 'Into the folder (empty for none)',
      value: parent,
      action: 'Move',
      answer: (text) => moveTo(text, name),
    });
  const trash = (): void =>
    ask({
      title: `Delete ${name}?`,
      warning: 'Every file in this folder and in those below it goes to the trash.',
      action: 'Move to the trash',
      answer: () =>
        followJob(
          session,
          'moved to the trash',
          (options) =>
            stowage.job({ action: 'trash', filter: filter`folder under ${folder}` }, options),
          leaveFor(parent),
        ),
    });

  const choices = [
    ['write', 'edit', 'Rename the folder', rename],
    ['write', 'folder', 'Move the folder', move],
    ['delete', 'trash', 'Delete the folder', trash],
  ] as const;
  return (
    <Menu label="Folder" icon="folder">
      {(close) =>
        choices
          .filter(([scope]) => may(scope))
          .map(([, icon, label, choose]) => (
            <Button key={label} icon={icon} tone="quiet" onClick={() => [close(), choose()]}>
              {label}
            </Button>
          ))
      }
    </Menu>
  );
}
