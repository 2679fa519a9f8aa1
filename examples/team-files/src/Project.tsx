import { useState, type ReactElement } from 'react';
import { createClient, type Match } from 'stowage-client';
import { Dropzone, Picture, useFiles } from 'stowage-client/react';

const project = createClient({ tokenUrl: '/api/stowage/project' });

/** The ranges cut the snippet into pieces, of which every second is a hit. */
function Snippet({ match: { snippet, ranges } }: { match: Match }): ReactElement {
  const cuts = [0, ...ranges.flat(), snippet.length];
  const pieces = cuts.slice(1).map((end, at) => snippet.slice(cuts[at], end));
  return <p>{pieces.map((piece, at) => (at % 2 ? <mark key={at}>{piece}</mark> : piece))}</p>;
}

export function Project({ user }: { user: string }): ReactElement {
  const [words, setWords] = useState('');
  const { files, error, hasMore, loadMore, refresh } = useFiles(project, {
    // The star finds a word while it is still being typed.
    text: words.trim() && `${words.trim()}*`,
    limit: 10,
  });
  return (
    <section aria-label="Project">
      <h2>The project</h2>
      <Dropzone client={project} policy="documents" />
      <input
        type="search"
        aria-label="Search"
        placeholder="Search inside the files"
        value={words}
        onChange={(event) => setWords(event.target.value)}
      />
      {error && <p role="alert">{error.message}</p>}
      <ul className="files">
        {files.map((file) => (
          <li key={file.id}>
            <Picture file={file} alt="" sizes="64px" width={64} height={64} />
            <div>
              <a href={file.url}>{file.name}</a> by {file.owner}
              {file.match && <Snippet match={file.match} />}
            </div>
            {file.owner === user && (
              <button onClick={() => void project.trash(file.id).then(refresh)}>Delete</button>
            )}
          </li>
        ))}
      </ul>
      {hasMore && <button onClick={loadMore}>Show more</button>}
    </section>
  );
}
