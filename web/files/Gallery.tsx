import type { JSX } from 'preact';
import type { StowageFile } from '../../client/index.js';
import { ViewLink } from '../controls/Button.js';
import { Thumbnail } from '../controls/Thumbnail.js';
import { useSession } from '../state/session.js';
import { formatDuration, formatSize } from './format.js';
import { Remark } from './Remark.js';
import { isSelected, Tick } from './Tick.js';

const summaryOf = ({ size, image, document, media }: StowageFile): string =>
  [
    formatSize(size),
    image && `${image.width} × ${image.height}`,
    document?.pages && `${document.pages} ${document.pages === 1 ? 'page' : 'pages'}`,
    media && formatDuration(media.duration),
  ]
    .filter(Boolean)
    .join(' · ');

export function Gallery({ files }: { files: StowageFile[] }): JSX.Element {
  const { view } = useSession();
  return (
    <ul class="gallery">
      {files.map((file) => (
        <li
          key={file.id}
          class={isSelected(view, file.id) || view.file === file.id ? 'chosen' : undefined}
        >
          <Tick files={[file]} label={`Select ${file.name}`} />
          <ViewLink to={{ file: file.id }}>
            <Thumbnail file={file} />
            <bdi class="clip file-name">{file.name}</bdi>
            <span class="clip muted">{summaryOf(file)}</span>
            <Remark file={file} />
          </ViewLink>
        </li>
      ))}
    </ul>
  );
}
