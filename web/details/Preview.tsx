import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { Dialog } from '../controls/Dialog.js';
import { Thumbnail } from '../controls/Thumbnail.js';
import { useLoad } from '../state/load.js';
import { messageOf, useSession } from '../state/session.js';
import { FocusDialog } from './Focus.js';

const TEXT_SHOWN = 5000;

function Picture({
  file,
  side,
  page = 1,
}: {
  file: StowageFile;
  side: number;
  page?: number;
}): JSX.Element {
  const { stowage } = useSession();
  const image = { w: side, h: side, format: 'webp', page: page > 1 ? page : undefined } as const;
  const link = useLoad(
    (signal) => stowage.link(file.id, { image }, { signal }),
    [file.id, file.revision, page],
  ).value;
  return (
    <img
      src={link?.url ?? file.preview?.placeholder}
      width={file.preview?.width}
      height={file.preview?.height}
      alt={file.name}
    />
  );
}

function Pictures({ file }: { file: StowageFile }): JSX.Element {
  const session = useSession();
  const pages = (file.type === 'application/pdf' && file.document?.pages) || 1;
  const found = session.page.value?.items.find(({ id }) => id === file.id)?.match?.page;
  const [chosen, choose] = useState<number>();
  const page = Math.min(chosen ?? found ?? 1, pages);
  const [dialog, show] = useState<'large' | 'focus'>();
  const turner = pages > 1 && (
    <div class="turner">
      <Button
        icon="previous"
        label="Previous page of the file"
        tone="quiet"
        disabled={page === 1}
        onClick={() => choose(page - 1)}
      />
      <span aria-live="polite">
        Page {page} of {pages}
      </span>
      <Button
        icon="next"
        label="Next page of the file"
        tone="quiet"
        disabled={page === pages}
        onClick={() => choose(page + 1)}
      />
    </div>
  );
  return (
    <>
      <button type="button" aria-label="Enlarge the preview" onClick={() => show('large')}>
        <Picture file={file} side={800} page={page} />
      </button>
      {turner}
      {file.image && session.may('write', file) && (
        <Button icon="focus" tone="quiet" onClick={() => show('focus')}>
          Set the focus
        </Button>
      )}
      {dialog === 'large' && (
        <Dialog wide title={file.name} onClose={() => show(undefined)}>
          <Picture file={file} side={2048} page={page} />
          {turner}
        </Dialog>
      )}
      {dialog === 'focus' && (
        <FocusDialog file={file} onClose={() => show(undefined)}>
          <Picture file={file} side={800} />
        </FocusDialog>
      )}
    </>
  );
}

/** From the API, which has it for office files too, and in UTF-8 whatever the file's charset. */
function Text({ file }: { file: StowageFile }): JSX.Element {
  const { stowage } = useSession();
  const { value = '', error } = useLoad(
    (signal) => stowage.text(file.id, { signal }),
    [file.id, file.revision],
  );
  const start =
    value.slice(0, TEXT_SHOWN).replaceAll('\f', '\n\n') + (value.length > TEXT_SHOWN ? '…' : '');
  return (
    <pre tabIndex={0} dir="auto">
      {error === undefined ? start : messageOf(error)}
    </pre>
  );
}

export function Preview({ file }: { file: StowageFile }): JSX.Element {
  const { url, type, preview } = file;
  const isVideo = type.startsWith('video/');
  const isAudio = type.startsWith('audio/');
  if (!url || !(isVideo || isAudio || preview || file.text))
    return (
      <div class="preview">
        <Thumbnail file={file} />
      </div>
    );
  return (
    <div class="preview">
      {isVideo && <video src={url} poster={preview?.variants.thumb} controls preload="metadata" />}
      {!isVideo && preview && <Pictures file={file} />}
      {isAudio && <audio src={url} controls preload="metadata" />}
      {file.text && !(preview && type === 'application/pdf') && <Text file={file} />}
    </div>
  );
}
