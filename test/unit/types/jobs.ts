import { filter, type BatchRequest, type JobOptions, type Stowage } from '../../../client/index.js';

declare const stowage: Stowage;
declare const action: JobOptions['action'];
declare const removal: 'trash' | 'purge';
declare const request: JobOptions;
declare const batch: Omit<BatchRequest, 'ids'>;
declare const text: string;

// @ts-expect-error `folder` is where a move goes.
stowage.job({ action: 'purge', folder: 'tickets/5' });
// @ts-expect-error `tags` are what a tag job adds.
stowage.job({ action: 'trash', tags: ['old'] });
// @ts-expect-error Neither action has a use for `folder`.
stowage.startJob({ action: removal, folder: text });
// @ts-expect-error A move has no use for `tags`.
stowage.job({ action: 'move', folder: 'a', tags: ['old'] });
// @ts-expect-error An empty filter matches every file.
stowage.job({ action: 'purge', filter: '' });
// @ts-expect-error So does an empty search.
stowage.startJob({ action: 'trash', q: '' });
// @ts-expect-error So does an empty search of the contents.
stowage.job({ action: removal, text: '' });
// @ts-expect-error There is no such field.
stowage.job({ action: 'purge', filtre: 'size > 0' });
const prepared = { action: 'purge', folder: 'tickets/5' } as const;
// @ts-expect-error A variable is no way around it.
stowage.job(prepared);

stowage.job({ action: 'purge', all: true });
stowage.job({ action: 'purge', view: 'trash' });
stowage.job({ action: 'purge', filter: text, q: text, folder: undefined });
stowage.job({ action: 'purge', filter: text ? filter`name = ${text}` : undefined });
stowage.job({ action: 'trash', filter: 'size > 0' }, { onProgress: ({ status }) => status });
stowage.job({ action: 'tag', tags: ['a'], filter: '' });
stowage.job({ action: 'move', folder: '' });
stowage.job({ action, tags: ['a'], folder: 'a', filter: '' });
stowage.job({ action: text ? 'tag' : 'untag', tags: ['a'] });
stowage.job({ ...batch, filter: text });
stowage.startJob(request);
stowage.job(JSON.parse(text));
export const generic = <Request extends JobOptions>(given: Request) => stowage.job(given);
export const double: Pick<Stowage, 'job'> = { job: (given) => stowage.startJob(given) };
export const parameter: Parameters<Stowage['job']>[0] = request;
