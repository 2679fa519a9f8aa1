import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Ask, type Question } from '../controls/Dialog.js';
import { applyToFiles, attempt, saveFrom } from '../files/actions.js';
import { formatDate, formatDuration, formatSize } from '../files/format.js';
import { purgeQuestion } from '../files/Selection.js';
import { useLoad } from '../state/load.js';
import { messageOf, useSession } from '../state/session.js';
import { Editor } from './Editor.js';
import { History } from './History.js';
import { Preview } from './Preview.js';

const SHARED_LINK_SECONDS = 24 * 3600;

function Actions({ file }: { file: StowageFile }): JSX.Element {
  const session = useSession();
  const { stowage, tell } = session;
  const [question, ask] = useState<Question>();
  const apply = (action: 'trash' | 'restore' | 'purge'): Promise<void> =>
    applyToFiles(session, { action, ids: [file.id] });

  async function copyLink(): Promise<void> {
    const lasting = file.visibility === 'public' ? file.url : undefined;
    await navigator.clipboard.writeText(
      lasting ?? (await stowage.link(file.id, { expiresIn: SHARED_LINK_SECONDS })).url,
    );
    tell({ text: lasting ? 'Copied the public link.' : 'Copied a link that works for 24 hours.' });
  }
  const download = async (): Promise<void> =>
    saveFrom((await stowage.link(file.id, { disposition: 'attachment' })).url);

  return (
    <div class="actions">
      {file.url ? (
        <>
          <Button icon="download" onClick={() => attempt(session, download)}>
            Download
          </Button>
          <Button icon="link" onClick={() => attempt(session, copyLink)}>
            Copy link
          </Button>
          <Button icon="trash" label="Move to the trash" onClick={() => apply('trash')} />
        </>
      ) : (
        <>
          {file.deletedAt && (
            <Button icon="restore" onClick={() => apply('restore')}>
              Restore
            </Button>
          )}
          <Button
            icon="trash"
            onClick={() => ask(purgeQuestion('this file', () => apply('purge')))}
          >
            Delete for good
          </Button>
        </>
      )}
      {question && <Ask question={question} onClose={() => ask(undefined)} />}
    </div>
  );
}

function Facts({ file }: { file: StowageFile }): JSX.Element {
  const { image, document, media } = file;
  const size = image ?? media;
  const facts = {
    Type: file.type,
    Size: formatSize(file.size),
    Title: document?.title,
    Pages: document?.pages,
    Locked: document?.encrypted && 'It needs a password',
    Pixels: size?.width && `${size.width} × ${size.height}`,
    Taken: image?.takenAt?.replace('T', ' '),
    Camera: image?.camera,
    Length: media && formatDuration(media.duration),
    Codecs: [media?.videoCodec, media?.audioCodec].filter(Boolean).join(', '),
    Created: formatDate(file.createdAt),
    Trashed: file.deletedAt && formatDate(file.deletedAt),
    Expires: file.expiresAt && formatDate(file.expiresAt),
    'Review by': file.reviewBy && formatDate(file.reviewBy),
    Revision: (file.revision ?? 1) > 1 && file.revision,
    Refused: file.error?.detail,
    Owner: file.owner,
    Policy: file.policy,
    Id: file.id,
  };
  return (
    <dl>
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

export function Details({ id }: { id: string }): JSX.Element {
  const { stowage, revision, go } = useSession();
  const { value: file, error } = useLoad((signal) => stowage.get(id, { signal }), [id, revision]);
  const panel = useRef<HTMLElement>(null);

  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    panel.current?.focus();
    return () => void (new URLSearchParams(location.search).has('file') || opener?.focus());
  }, []);

  return (
    <aside class="details" aria-label="Details" tabIndex={-1} ref={panel}>
      <header>
        <h2>
          <bdi>{file?.name ?? 'File'}</bdi>
        </h2>
        <Button
          icon="close"
          label="Close the details"
          tone="quiet"
          onClick={() => go({ file: undefined })}
        />
      </header>
      {error !== undefined && (
        <p class="problem" role="alert">
          {messageOf(error)}
        </p>
      )}
      {!file && error === undefined && (
        <div class="skeleton" role="progressbar" aria-label="Loading the file" />
      )}
      {file && (
        <>
          <Preview file={file} />
          <Actions file={file} />
          <Facts file={file} />
          {file.url && <Editor file={file} />}
          <History file={file} />
        </>
      )}
    </aside>
  );
}
