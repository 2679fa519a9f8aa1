import { change, type Changed, type ChangeRequest } from './change.js';
import type { Changing } from './follow-up.js';

export const trashFile = (services: Changing, asked: ChangeRequest): Promise<Changed> =>
  change(services, asked, { type: 'trash' });

export const restoreFile = (services: Changing, asked: ChangeRequest): Promise<Changed> =>
  change(services, asked, { type: 'restore' });

export const purgeFile = (services: Changing, asked: ChangeRequest): Promise<Changed> =>
  change(services, asked, { type: 'purge' });
