/** @jsxImportSource react */
import {
  useEffect,
  useRef,
  useState,
  type DragEvent,
  type ReactElement,
  type ReactNode,
} from 'react';
import type { Meta, Stowage } from '../index.js';
import { UploadList, type Wording } from './UploadList.js';
import { useUpload, type UploadSettings } from './use-upload.js';

export interface UploaderProps<M = Meta> extends UploadSettings<M> {
  client: Stowage<M>;
  /** True by default, unless there is a `name` or `replaces`. */
  multiple?: boolean;
  disabled?: boolean;
  className?: string;
  wording?: Partial<Wording>;
  /** What the button says. */
  children?: ReactNode;
}

/** The policy's types, so that the browser's dialog offers only those. An upload reports any failure to get them. */
function useAccept<M>(client: Stowage<M>, policy = 'default'): string | undefined {
  const [accept, setAccept] = useState<string>();
  useEffect(() => {
    const stopper = new AbortController();
    client.policies({ signal: stopper.signal }).then(
      (policies) => setAccept(policies[policy]?.accept?.join()),
      () => undefined,
    );
    return () => stopper.abort();
  }, [client, policy]);
  return accept;
}

function Uploader<M>({
  takesDrops,
  ...props
}: UploaderProps<M> & { takesDrops: boolean }): ReactElement {
  const {
    client,
    multiple = !props.name && !props.replaces,
    disabled,
    className,
    wording,
    children,
    ...settings
  } = props;
  const state = useUpload(client, settings);
  const accept = useAccept(client, settings.policy);
  const input = useRef<HTMLInputElement>(null);
  const [isOver, setOver] = useState(false);

  function take(files: FileList | null): void {
    if (!files?.length) return;
    if (!multiple) {
      // An earlier pick that took longer would replace this one.
      for (const { key } of state.uploads) state.cancel(key);
      state.clear();
    }
    state.upload(Array.from(files).slice(0, multiple ? undefined : 1));
  }
  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer.types.includes('Files')) return;
    // Otherwise the browser would leave the page for the file.
    event.preventDefault();
    setOver(event.type === 'dragover' && !disabled);
    if (event.type === 'drop' && !disabled) take(event.dataTransfer.files);
  }

  return (
    <div
      className={['stowage', className].filter(Boolean).join(' ')}
      {...(takesDrops && { onDragOver: onDrag, onDragLeave: onDrag, onDrop: onDrag })}
    >
      <button
        type="button"
        className={takesDrops ? 'stowage-dropzone' : 'stowage-button'}
        data-over={isOver || undefined}
        disabled={disabled}
        onClick={() => input.current?.click()}
      >
        {children}
      </button>
      <input
        ref={input}
        type="file"
        hidden
        {...{ accept, multiple }}
        onChange={({ currentTarget }) => {
          take(currentTarget.files);
          // So that the same file can be picked again.
          currentTarget.value = '';
        }}
      />
      {state.uploads.length > 0 && <UploadList {...state} wording={wording} />}
    </div>
  );
}

/** @example <UploadButton client={stowage} policy="photos" onUploaded={(file) => save(file.id)} /> */
export function UploadButton<M = Meta>({
  children = 'Upload',
  ...props
}: UploaderProps<M>): ReactElement {
  return (
    <Uploader {...props} takesDrops={false}>
      {children}
    </Uploader>
  );
}

/** An `UploadButton` that files can also be dropped on. */
export function Dropzone<M = Meta>({
  children = 'Drop files here, or choose them',
  ...props
}: UploaderProps<M>): ReactElement {
  return (
    <Uploader {...props} takesDrops>
      {children}
    </Uploader>
  );
}
