import type { JSX, TargetedEvent } from 'preact';
import { useRef } from 'preact/hooks';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Menu } from '../controls/Menu.js';
import { applyToFiles, attempt, purgeQuestion, saveFrom } from '../files/actions.js';
import { useSession } from '../state/session.js';

const LIFETIMES: [label: string, seconds: number][] = [
  ['15 minutes', 15 * 60],
  ['an hour', 3600],
  ['a day', 24 * 3600],
  ['a week', 7 * 24 * 3600],
];

function CopyLink({ file }: { file: StowageFile }): JSX.Element {
  const session = useSession();
  const copy = (link: () => Promise<{ url?: string }>, text: string): Promise<void> =>
    attempt(session, async () => {
      await navigator.clipboard.writeText((await link()).url ?? '');
      session.tell({ text });
    });
  if (file.visibility === 'public')
    return (
      <Button
        icon="link"
        onClick={() => copy(() => Promise.resolve(file), 'Copied the public link.')}
      >
        Copy link
      </Button>
    );
  return (
    <Menu label="Copy link" icon="link">
      {(close) =>
        LIFETIMES.map(([label, expiresIn]) => (
          <Button
            key={label}
            tone="quiet"
            onClick={() => [
              close(),
              copy(
                () => session.stowage.link(file.id, { expiresIn }),
                `Copied a link that works for ${label}.`,
              ),
            ]}
          >
            For {label}
          </Button>
        ))
      }
    </Menu>
  );
}

function Replace({ file }: { file: StowageFile }): JSX.Element {
  const session = useSession();
  const { stowage, tell, refresh, policies, ask } = session;
  const input = useRef<HTMLInputElement>(null);

  async function replaceWith(data: File): Promise<void> {
    const [result] = await stowage.upload(
      { name: data.name, data, replaces: file.id },
      {
        onProgress: ({ loaded, total }) =>
          tell({ text: 'Replacing…', progress: { done: loaded, total } }),
      },
    );
    if (result?.error) throw new Error(result.error.detail);
    refresh();
    tell({
      text: result?.hidden
        ? 'Sent.'
        : result?.status === 'pending'
          ? 'The new content is held for review.'
          : 'Replaced.',
    });
  }
  function onPick({ currentTarget }: TargetedEvent<HTMLInputElement>): void {
    const [picked] = currentTarget.files ?? [];
    currentTarget.value = '';
    if (!picked) return;
    const fate = policies[file.policy]?.revisions
      ? 'is kept as an earlier revision'
      : 'is not kept';
    ask({
      title: `Replace ${file.name}?`,
      warning: `It gets the content and the name of ${picked.name}. The present content ${fate}.`,
      action: 'Replace',
      answer: () => attempt(session, () => replaceWith(picked)),
    });
  }
  return (
    <>
      <Button icon="upload" label="Replace the content" onClick={() => input.current?.click()} />
      <input
        ref={input}
        type="file"
        hidden
        accept={policies[file.policy]?.accept?.join()}
        onChange={onPick}
      />
    </>
  );
}

function Review({ file }: { file: StowageFile }): JSX.Element {
  const session = useSession();
  const { stowage, tell, refresh, ask } = session;
  const give = (accept: boolean, reason?: string): Promise<void> =>
    attempt(session, async () => {
      await stowage.review(file.id, { accept, reason }).finally(refresh);
      tell({ text: accept ? 'Accepted.' : 'Refused.' });
    });
  const download = async (): Promise<void> => saveFrom((await stowage.reviewLink(file.id)).url);
  return (
    <>
      <Button
        icon="download"
        label="Download it to look"
        onClick={() => attempt(session, download)}
      />
      <Button icon="check" onClick={() => give(true)}>
        Accept
      </Button>
      <Button
        icon="close"
        onClick={() =>
          ask({
            title: `Refuse ${file.name}`,
            field: 'Reason, which its sender will see',
            action: 'Refuse the file',
            answer: (reason) => give(false, reason),
          })
        }
      >
        Refuse
      </Button>
    </>
  );
}

export function Actions({ file }: { file: StowageFile }): JSX.Element {
  const session = useSession();
  const { stowage, may, ask } = session;
  const apply = (action: 'trash' | 'restore' | 'purge'): Promise<void> =>
    applyToFiles(session, { action, ids: [file.id], view: file.deletedAt ? 'trash' : file.status });
  const download = async (): Promise<void> =>
    saveFrom((await stowage.link(file.id, { disposition: 'attachment' })).url);

  if (file.url)
    return (
      <div class="actions">
        <Button icon="download" onClick={() => attempt(session, download)}>
          Download
        </Button>
        <CopyLink file={file} />
        {may('replace', file) && <Replace file={file} />}
        {may('delete', file) && (
          <Button icon="trash" label="Move to the trash" onClick={() => apply('trash')} />
        )}
      </div>
    );
  const isReviewed = file.reviewBy && may('admin');
  return (
    <div class="actions">
      {isReviewed && <Review file={file} />}
      {file.deletedAt && may('write', file) && (
        <Button icon="restore" onClick={() => apply('restore')}>
          Restore
        </Button>
      )}
      {!isReviewed && may('delete', file) && (
        <Button icon="trash" onClick={() => ask(purgeQuestion('this file', () => apply('purge')))}>
          Delete for good
        </Button>
      )}
    </div>
  );
}
