import type { FolderMove, Job, JobRequest } from '../lib/contract/job.js';
import type { Space, SpacePatch } from '../lib/contract/space.js';
import type { Filter } from './filter.js';
import { pathOf } from './paths.js';
import type { Abortable, Call, Transport } from './transport.js';

export type JobOptions = Omit<JobRequest, 'filter'> & { filter?: string | Filter };

type Action = JobOptions['action'];

/** `folder` and `tags` say what an action sets, and choose no files. */
type OnlyFor<Users extends Action, Given extends Action> = [Given & Users] extends [never]
  ? undefined
  : unknown;

/** Empty text matches every file. */
type NotEmpty<Text, Given extends Action> = [Text] extends ['']
  ? [Given] extends ['trash' | 'purge']
    ? undefined
    : unknown
  : unknown;

/** A call that starts a job. It refuses only what is sure to be wrong, so an action that is not known until run time passes. */
type StartsJob<Options> = <
  Given extends Action,
  Expression extends string | Filter | undefined,
  Words extends string | undefined,
  Text extends string | undefined,
>(
  request: JobOptions & {
    action: Given;
    folder?: OnlyFor<'move', Given>;
    tags?: OnlyFor<'tag' | 'untag', Given>;
    filter?: Expression & NotEmpty<Expression, Given>;
    q?: Words & NotEmpty<Words, Given>;
    text?: Text & NotEmpty<Text, Given>;
  },
  options?: Options,
) => Promise<Job>;

/** `onProgress` gets each state, the first one too. A job goes on if the waiting is aborted. */
type Watching = Abortable & { onProgress?: (state: Job) => void };

export interface JobRoutes {
  /**
   * Applies an action to every match, and waits until that is over. To take every file, say `all: true`.
   * @example await stowage.job({ action: 'trash', filter: filter`folder under ${'old'}` });
   */
  job: StartsJob<Watching>;
  startJob: StartsJob<Abortable>;
  getJob(id: string, options?: Abortable & { wait?: number }): Promise<Job>;
  moveFolder(move: FolderMove, options?: Watching): Promise<Job>;
  /** These three need the scope `admin`. */
  spaces(options?: Abortable): AsyncGenerator<Space>;
  updateSpace(name: string, patch: SpacePatch, options?: Abortable): Promise<Space>;
  eraseSpace(name: string, options?: Watching): Promise<Job>;
}

export function createJobRoutes({ json }: Transport): Omit<JobRoutes, 'spaces'> {
  const getJob: JobRoutes['getJob'] = (id, { signal, wait } = {}) =>
    json('GET', pathOf('job', id), { signal, query: { wait } });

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
    // A space's name is any text, which a path cannot safely hold.
    updateSpace: (name, body, options) =>
      json('PATCH', '/spaces', { ...options, body, query: { name } }),
    eraseSpace: (name, options) => watch('DELETE', '/spaces', { query: { name } }, options),
  };
}
