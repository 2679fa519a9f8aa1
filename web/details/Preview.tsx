import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { StowageFile } from '../../client/index.js';
import { Dialog } from '../controls/Dialog.js';
import { Thumbnail } from '../controls/Thumbnail.js';
import { useLoad } from '../state/load.js';
import { useSession } from '../state/session.js';

const TEXT_BYTES = 100_000;

function Picture({ file, side }: { file: StowageFile; side: number }): JSX.Element {
  const { stowage } = useSession();
  const link = useLoad(
    (signal) => stowage.link(file.id, { image: { w: side, h: side, format: 'webp' } }, { signal }),
    [file.id, file.revision],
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

function Text({ url }: { url: string }): JSX.Element {
  const { value } = useLoad(async (signal) => {
    const response = await fetch(url, { signal });
    const charset = /charset=([\w-]+)/.exec(response.headers.get('content-type') ?? '')?.[1];
    return new TextDecoder(charset).decode(await response.arrayBuffer()).slice(0, 5000);
  }, []);
  return <pre tabIndex={0}>{value}</pre>;
}

export function Preview({ file }: { file: StowageFile }): JSX.Element {
  const [enlarged, enlarge] = useState(false);
  const { url, type } = file;
  function content(): JSX.Element {
    if (url && type.startsWith('video/'))
      return <video src={url} poster={file.preview?.variants.thumb} controls preload="metadata" />;
    if (url && type.startsWith('audio/')) return <audio src={url} controls preload="metadata" />;
    if (url && file.preview) {
      return (
        <button type="button" aria-label="Enlarge the preview" onClick={() => enlarge(true)}>
          <Picture file={file} side={800} />
        </button>
      );
    }
    return url && /^text\/|json$/.test(type) && file.size <= TEXT_BYTES ? (
      <Text url={url} />
    ) : (
      <Thumbnail file={file} />
    );
  }
  return (
    <div class="preview">
      {content()}
      {enlarged && (
        <Dialog wide title={file.name} onClose={() => enlarge(false)}>
          <Picture file={file} side={2048} />
        </Dialog>
      )}
    </div>
  );
}
