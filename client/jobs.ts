import type { FolderMove, Job, JobRequest } from '../lib/contract/job.js';
import type { Space, SpacePage, SpacePatch } from '../lib/contract/space.js';
import type { Filter } from './filter.js';
import type { Abortable, Call, Transport } from './transport.js';

export type JobOptions = Omit<JobRequest, 'filter'> & { filter?: string | Filter };

/** `onProgress` gets each state, the first one too. A job goes on if the waiting is aborted. */
type Watching = Abortable & { onProgress?: (state: Job) => void };

export interface JobRoutes {
  /**
   * Applies an action to every match, and waits until that is over.
   * @example await stowage.job({ action: 'trash', filter: filter`folder under ${'old'}` });
   */
  job(request: JobOptions, options?: Watching): Promise<Job>;
  startJob(request: JobOptions, options?: Abortable): Promise<Job>;
  getJob(id: string, options?: Abortable & { wait?: number }): Promise<Job>;
  moveFolder(move: FolderMove, options?: Watching): Promise<Job>;
  /** These three need the scope `admin`. */
  spaces(options?: Abortable): AsyncGenerator<Space>;
  updateSpace(name: string, patch: SpacePatch, options?: Abortable): Promise<Space>;
  eraseSpace(name: string, options?: Watching): Promise<Job>;
}

const space = (name: string): string => `/spaces/${encodeURIComponent(name)}`;

export function createJobRoutes({ json }: Transport): JobRoutes {
  const getJob: JobRoutes['getJob'] = (id, { signal, wait } = {}) =>
    json('GET', `/jobs/${encodeURIComponent(id)}`, { signal, query: { wait } });

  async function watch(
    method: string,
    path: string,
    call: Call,
    { signal, onProgress }: Watching = {},
  ): Promise<Job> {
    for (
      let state = await json<Job>(method, path, { ...call, signal });
      ;
      state = await getJob(state.id, { signal, wait: onProgress ? 1 : 20 })
    ) {
      onProgress?.(state);
      if (state.status === 'ready' || state.status === 'failed') return state;
    }
  }

  return {
    getJob,
    job: (body, options) => watch('POST', '/jobs', { body, once: true }, options),
    startJob: (body, options) => json('POST', '/jobs', { ...options, body, once: true }),
    moveFolder: (body, options) => watch('POST', '/folders/move', { body, once: true }, options),
    async *spaces(options) {
      for (let cursor: string | null | undefined; cursor !== null;) {
        const page: SpacePage = await json('GET', '/spaces', { ...options, query: { cursor } });
        yield* page.items;
        cursor = page.next;
      }
    },
    updateSpace: (name, body, options) => json('PATCH', space(name), { ...options, body }),
    eraseSpace: (name, options) => watch('DELETE', space(name), {}, options),
  };
}
