/** @jsxImportSource react */
import { useEffect, useState, type ReactElement } from 'react';
import type { Meta } from '../index.js';
import { isUnderWay, type Uploads, type UploadState } from './use-upload.js';

/** Every word that the parts show of their own. A refusal's comes from the policy. */
export type Wording = Record<
  Exclude<UploadState['status'], 'rejected' | 'failed'> | 'cancel' | 'retry',
  string
> & {
  /** For a file that was sent, and that the token may not see. */
  sent?: string;
};

const ENGLISH: Wording = {
  sending: 'Uploading',
  checking: 'Checking',
  ready: 'Uploaded',
  held: 'Waiting for review',
  cancelled: 'Cancelled',
  cancel: 'Cancel',
  retry: 'Retry',
};

/** Until the server has a thumbnail, the browser shows the picked file itself. */
function Thumbnail<M>({
  upload: { file, result },
}: {
  upload: UploadState<M>;
}): ReactElement | null {
  const [local, setLocal] = useState<string>();
  useEffect(() => {
    if (!file.type.startsWith('image/')) return undefined;
    const url = URL.createObjectURL(file);
    setLocal(url);
    return () => URL.revokeObjectURL(url);
  }, [file]);
  const src = result?.preview?.variants.thumb ?? local;
  return src ? (
    <img
      className="stowage-thumbnail"
      src={src}
      alt=""
      width={40}
      height={40}
      loading="lazy"
      onError={() => setLocal(undefined)}
    />
  ) : null;
}

export interface UploadListProps<M = Meta> extends Pick<
  Uploads<M>,
  'uploads' | 'cancel' | 'retry'
> {
  wording?: Partial<Wording>;
}

export function UploadList<M = Meta>({
  uploads,
  cancel,
  retry,
  wording,
}: UploadListProps<M>): ReactElement {
  // A translation without `sent` must not show an English word.
  const words = { ...ENGLISH, sent: wording?.ready ?? 'Sent', ...wording };
  function row(upload: UploadState<M>): ReactElement {
    const { key, file, status, progress, error, result } = upload;
    const action =
      status === 'sending'
        ? 'cancel'
        : status === 'failed' || status === 'cancelled'
          ? 'retry'
          : undefined;
    return (
      <li key={key} className="stowage-upload" data-status={status}>
        <Thumbnail upload={upload} />
        <div className="stowage-about" aria-live="polite" aria-atomic>
          <bdi className="stowage-name">{file.name}</bdi>{' '}
          <span className="stowage-status">
            {status === 'rejected' || status === 'failed'
              ? error
              : words[result?.hidden ? 'sent' : status]}
          </span>
        </div>
        {isUnderWay(upload) && (
          <progress
            className="stowage-progress"
            aria-label={file.name}
            value={status === 'sending' ? progress : undefined}
          />
        )}
        {action && (
          <button
            type="button"
            className="stowage-action"
            aria-label={`${words[action]} ${file.name}`}
            onClick={() => (action === 'cancel' ? cancel : retry)(key)}
          >
            {words[action]}
          </button>
        )}
      </li>
    );
  }
  return <ul className="stowage-uploads">{uploads.map(row)}</ul>;
}
