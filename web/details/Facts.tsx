import type { JSX } from 'preact';
import type { ExactFile } from '../../client/index.js';
import { formatDate, formatDuration, formatSize } from '../files/format.js';

export function Facts({ file, withLabels }: { file: ExactFile; withLabels: boolean }): JSX.Element {
  const { image, document, media } = file;
  const size = image ?? media;
  const facts = {
    ...(withLabels && {
      Folder: file.folder,
      Tags: file.tags.join(', '),
      Visibility: file.visibility,
      Metadata: Object.keys(file.meta).length > 0 && JSON.stringify(file.meta),
    }),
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
          Boolean(value) && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}
