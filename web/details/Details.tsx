import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { StowageFile } from '../../client/index.js';
import { Button } from '../controls/Button.js';
import { useLoad } from '../state/load.js';
import { messageOf, useSession } from '../state/session.js';
import { Actions } from './Actions.js';
import { Editor } from './Editor.js';
import { Facts } from './Facts.js';
import { History } from './History.js';
import { Preview } from './Preview.js';
import { Revisions } from './Revisions.js';
import { Stepper } from './Stepper.js';

function About({ file }: { file: StowageFile }): JSX.Element {
  const isEditable = useSession().may('write', file) && file.url !== undefined;
  return (
    <>
      <Preview file={file} />
      <Actions file={file} />
      <Facts file={file} withLabels={!isEditable} />
      {isEditable && <Editor file={file} />}
      {file.url && (file.revision ?? 1) > 1 && <Revisions file={file} />}
      <History file={file} />
    </>
  );
}

export function Details({ id }: { id: string }): JSX.Element {
  const { stowage, changes, go } = useSession();
  const { value, error } = useLoad(
    (signal) => stowage.get(id, { signal }).then((file) => ({ id, file })),
    [id, changes],
  );
  // The file before stays loaded for a moment, and must not be acted on.
  const file = value?.id === id ? value.file : undefined;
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
        <Stepper id={id} />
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
      {file && <About key={id} file={file} />}
    </aside>
  );
}
