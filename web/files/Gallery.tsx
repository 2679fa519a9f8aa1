import type { JSX } from 'preact';
import type { StowageFile } from '../../client/index.js';
import { ViewLink } from '../controls/Button.js';
import { Thumbnail } from '../controls/Thumbnail.js';
import { useSession } from '../state/session.js';
import { formatSize } from './format.js';
import { Tick } from './Selection.js';

export function Gallery({ files }: { files: StowageFile[] }): JSX.Element {
  const { view } = useSession();
  return (
    <ul class="gallery">
      {files.map((file) => (
        <li
          key={file.id}
          class={view.selected.includes(file.id) || view.file === file.id ? 'chosen' : undefined}
        >
          <Tick files={[file]} label={`Select ${file.name}`} />
          <ViewLink to={{ file: file.id }}>
            <Thumbnail file={file} />
            <bdi class="clip file-name">{file.name}</bdi>
            <span class="clip muted">
              {formatSize(file.size)}
              {file.image && ` · ${file.image.width} × ${file.image.height}`}
            </span>
          </ViewLink>
        </li>
      ))}
    </ul>
  );
}
