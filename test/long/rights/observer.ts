import { eventually } from '../../support/stack.js';
import { labelMarkersIn } from './markers.js';
import { awaitsBytes, isReplacement } from './model.js';

const VIEWS = ['ready', 'trash', 'pending', 'rejected'];
const PATIENCE_SECONDS = 150;

/** Links and `allowed` depend on the moment and the token. The rest is the file's own. */
const storedPartOf = (file) => ({ ...file, url: undefined, allowed: undefined });

/** Watches a space through a token that may see everything. A snapshot maps ids to files, oldest first. */
export function newObserver(stack, markers) {
  const api = stack.space({ sub: 'observer', scope: 'read write delete admin' });

  async function listAll() {
    const pages = await Promise.all(VIEWS.map((view) => api.pages({ view, limit: 200 })));
    return pages.flat().flatMap(({ items }) => items);
  }

  /** A file's history and revisions are shown with it, so it keeps every marker that it ever had. */
  function remember(shown, earlier, upload) {
    const stored = storedPartOf(shown);
    const file = { ...stored, stored, url: shown.url };
    file.upload = earlier?.upload ?? { ...upload, asStarted: file };
    // What a replacement takes over from its target still belongs to the target.
    const isOwn = (marker) => !isReplacement(file) || file.upload.requestText.includes(marker);
    const labels = [file.id, file.sha256, ...labelMarkersIn(stored).filter(isOwn)];
    const content = markers.inContent(file.sha256);
    file.labels = new Set([...(earlier?.labels ?? []), ...labels.filter(Boolean)]);
    file.contents = new Set([...(earlier?.contents ?? []), ...(content ? [content] : [])]);
    file.content = content;
    file.names = new Set([...(earlier?.names ?? []), file.name]);
    return file;
  }

  const until = (isOver, path) =>
    eventually(async () => {
      const body = await api.ok('GET', path);
      if (!isOver(body)) throw new Error(`It never settled: ${path} is ${JSON.stringify(body)}`);
    }, PATIENCE_SECONDS);

  return {
    space: api.claims.space,

    /** `upload` describes how the files that are new since `previous` were started. */
    async snapshot(previous, upload) {
      const found = new Map((await eventually(listAll)).map((file) => [file.id, file]));
      const ids = new Set([...previous.keys(), ...found.keys()].filter((id) => found.has(id)));
      return new Map([...ids].map((id) => [id, remember(found.get(id), previous.get(id), upload)]));
    },

    /** Until the bytes have been checked. `isOver` may ask for more, such as the end of a review. */
    awaitUpload: (id, isOver = (file) => !awaitsBytes(file)) =>
      until(({ uploads: [{ file }] }) => !file || isOver(file), `/uploads?ids=${id}&wait=20`),

    /** Until a job or an export has ended. */
    awaitWork: (path) =>
      until(({ status }) => ['ready', 'failed'].includes(status), `${path}?wait=20`),
  };
}
