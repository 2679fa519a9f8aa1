import type { StowageFile } from '../../contract/file.js';
import { Problem, quote } from '../../contract/problem.js';
import type { Grant } from '../../contract/token.js';
import { isVisible, mayRead, sightOf } from '../access/allow.js';
import { hasScope } from '../access/caller.js';
import { showFacts } from '../file/facts.js';
import { createdAt } from '../file/ids.js';
import {
  iso,
  isPublic,
  isStored,
  revisionOf,
  type FileRecord,
  type LiveFile,
} from '../file/record.js';
import { allowedOn } from './authorize.js';
import { shownLabels } from './labels.js';
import { isIn, isPending } from './phase.js';

// The one judge of what an answer may hold of a file.

const isoIfAny = (time: number | undefined): string | undefined =>
  time === undefined ? undefined : iso(time);

/** The whole file as the contract has it, without links. It is for the history and for events: a token gets `show`. */
export function describe(file: LiveFile): StowageFile {
  const stored = isStored(file) ? file : undefined;
  const inReview = isIn(file, 'inReview') ? file : undefined;
  return {
    id: file.id,
    name: file.name,
    size: file.size,
    type: file.type,
    sha256: stored?.sha256 ?? inReview?.upload.sha256,
    status: file.view === 'trash' ? 'ready' : file.view,
    error: isIn(file, 'rejected') ? file.error : undefined,
    policy: file.policy,
    owner: file.owner,
    ...shownLabels(file),
    createdAt: iso(createdAt(file.id)),
    updatedAt: iso(file.updatedAt),
    deletedAt: isoIfAny(stored?.deletedAt),
    reviewBy: isoIfAny(inReview?.reviewBy),
    revision: stored && revisionOf(stored),
    version: file.version,
    ...showFacts(stored ?? {}, { variants: {} }),
  };
}

/**
 * Whether a file exists for the token where uploads are concerned. A rule may hide an upload until it has
 * facts, and its bytes still have to be sent. So a token finds the uploads that were started under its own rule.
 */
export function findsUpload(grant: Grant, file: FileRecord): boolean {
  if (isVisible(grant, file)) return true;
  const starter = isPending(file) ? file.upload.grant : undefined;
  return starter !== undefined && sightOf(starter) === sightOf(grant);
}

/** A reason to show a token a file that it could not ask for. */
export type Occasion =
  /** The token has just changed the file from this, and so knows all that the answer holds. */
  | { changedFrom: LiveFile }
  /** The token has just reviewed it, for which `admin` needs no `read`. */
  | 'review';

export function maySee(grant: Grant, file: LiveFile, occasion?: Occasion): boolean {
  if (occasion === 'review') return hasScope(grant, 'admin') && isVisible(grant, file);
  if (findsUpload(grant, file) && mayRead(grant, file)) return true;
  return occasion !== undefined && maySee(grant, occasion.changedFrom);
}

export interface Shown {
  file: StowageFile;
  /** Whether the answer may also hold links to the file's bytes and renditions. */
  mayLink: boolean;
}

/** What the token may be told of a file. Undefined where that is nothing. */
export function show(grant: Grant, record: LiveFile, occasion?: Occasion): Shown | undefined {
  if (!maySee(grant, record, occasion)) return undefined;
  const mayFetch = hasScope(grant, 'read') && isVisible(grant, record);
  return {
    file: {
      ...describe(record),
      allowed: findsUpload(grant, record) ? allowedOn(grant, record) : [],
    },
    mayLink: isIn(record, 'ready') && (isPublic(record) || mayFetch),
  };
}

/** A refusal may describe its file. A token that may not read that file is only told that it was refused. */
export function showRefusal(grant: Grant, file: FileRecord, problem: Problem): Problem {
  const describesNothing = problem.code === 'insufficient_scope' || problem.code === 'not_owner';
  if (describesNothing || mayRead(grant, file)) return problem;
  return new Problem(
    problem.code,
    `This cannot be done to the file ${quote(file.id)}. A token with the scope "read" is told why.`,
  );
}
