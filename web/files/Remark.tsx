import type { JSX } from 'preact';
import type { ExactFile } from '../../client/index.js';

function Snippet({
  match: { snippet, ranges, page },
}: {
  match: NonNullable<ExactFile['match']>;
}): JSX.Element {
  const cuts = [0, ...ranges.flat(), snippet.length];
  const pieces = cuts.slice(1).map((end, at) => snippet.slice(cuts[at], end));
  return (
    <span class="snippet muted" dir="auto">
      {page && `Page ${page}: `}
      {pieces.map((piece, at) => (at % 2 ? <mark key={at}>{piece}</mark> : piece))}
    </span>
  );
}

/** What there is to say under a file's name: why it was found, refused or is not ready. */
export function Remark({ file }: { file: ExactFile }): JSX.Element | null {
  if (file.error) return <span class="snippet muted">{file.error.detail}</span>;
  if (file.status === 'pending')
    return (
      <span class="muted">{file.reviewBy ? 'Held for review' : 'Being uploaded or checked'}</span>
    );
  return file.match && file.match.snippet !== file.name ? <Snippet match={file.match} /> : null;
}
