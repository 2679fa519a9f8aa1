import { fileNotFound } from '../../contract/problem.js';
import { findExposed, findOutcomes, findRecord } from '../../platform/catalog/files.js';
import { isVisible } from '../../rules/access/allow.js';
import type { Caller } from '../../rules/access/caller.js';
import { isLive, type LiveFile } from '../../rules/file/record.js';
import { isIn } from '../../rules/lifecycle/phase.js';
import { findsUpload } from '../../rules/lifecycle/show.js';
import type { Needs } from '../services/services.js';

// Routes cannot import the catalog, so these are their only ways to a file by its id.

/** Whatever the caller's rules. The id of an upload that has replaced a file gives that file. */
async function findAny(
  { table }: Needs,
  { space }: Caller,
  id: string,
): Promise<LiveFile | undefined> {
  const record = await findRecord(table, space, id);
  if (isIn(record, 'merged')) return (await findOutcomes(table, space, [id])).get(id);
  return isLive(record) ? record : undefined;
}

/** Undefined where the caller's space has no such file. One that its rules hide is not found anywhere. */
export async function findFile(
  services: Needs,
  caller: Caller,
  id: string,
): Promise<LiveFile | undefined> {
  const file = await findAny(services, caller, id);
  if (file && !isVisible(caller, file)) throw fileNotFound(id);
  return file;
}

export async function getFile(services: Needs, caller: Caller, id: string): Promise<LiveFile> {
  const file = await findFile(services, caller, id);
  if (file) return file;
  throw fileNotFound(id);
}

export async function getUpload(services: Needs, caller: Caller, id: string): Promise<LiveFile> {
  const file = await findAny(services, caller, id);
  if (file && findsUpload(caller, file)) return file;
  throw fileNotFound(id);
}

/** A file of any space, if it is public or was when it went to the trash. */
export async function findPublic({ table }: Needs, id: string): Promise<LiveFile | undefined> {
  const file = await findExposed(table, id);
  return isLive(file) && file.visibility === 'public' ? file : undefined;
}
