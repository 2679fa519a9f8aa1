import { orProblem, Problem, quote } from '../../contract/problem.js';
import { log, metrics } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord } from '../../platform/catalog/files.js';
import type { Version } from '../../platform/catalog/versions.js';
import { erase, remove } from '../../platform/storage/bucket.js';
import { checkedKeys, derivedKey, incomingKey, originalKey } from '../../platform/storage/keys.js';
import { labelsOf, type PendingFile, type StoredFile } from '../../rules/file/record.js';
import { withLabelsOf } from '../../rules/lifecycle/labels.js';
import { BEING_CHECKED, isIn } from '../../rules/lifecycle/phase.js';
import { visibilityNow } from '../../rules/policy/checks.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import type { Committed } from '../changes/commit.js';
import { followUp, followUpBeforeMerging, type Changing } from '../changes/follow-up.js';
import { policiesOf } from './judge.js';
import { clearMerged } from './merged.js';
import { reject } from './reject.js';
import { needsReview, settle } from './settle.js';
import { discard, stage, type Staged, type Staging } from './stage.js';
import { checkSamePolicy, findTarget } from './target.js';

export type Validating = Changing & Staging;

export interface Arrived {
  space: string;
  id: string;
  arrivedAt: number;
}

/** The file that is replaced, or the path, may be changed by others between reading it and storing the verdict. */
const ATTEMPTS = 30;

/** Holds what has been staged, so that it is used again by the next attempt, or discarded. */
interface Attempts {
  staged?: StoredFile;
  tidying: Staged['tidied'][];
}

/** How one attempt ends. `absent` means that no bytes have arrived. */
type Outcome = Committed | { kind: 'absent' };

/** Stages the bytes under the id `home`, unless an earlier attempt has, under the same policy. */
async function stageOnce(
  services: Staging,
  file: PendingFile,
  home: string,
  attempts: Attempts,
): Promise<StoredFile | undefined> {
  const { staged } = attempts;
  if (staged?.id === home && staged.policy === file.policy) return staged;
  if (staged) await discard(services, staged, staged.objectName);
  attempts.staged = undefined;
  const made = await stage(services, file, home);
  attempts.staged = made?.file;
  attempts.tidying.push(made?.tidied);
  return made?.file;
}

/** The checks throw their refusals. */
async function checkAndSettle(
  services: Validating,
  upload: PendingFile,
  attempts: Attempts,
): Promise<Outcome> {
  const { settings } = services;
  const { grant = { sub: upload.owner, scopes: [] }, named, from } = upload.upload;
  // A request stops reading at its budget, but that is no verdict on a file, so here there is none.
  const { target, claim } = await findTarget(
    { ...services, settings: { ...settings, readBudget: Infinity } },
    grant,
    policyNamed(settings, upload.policy),
    { ...upload.upload, space: upload.space, folder: upload.folder, name: upload.name },
  );
  if (target) checkSamePolicy(settings, target, upload.policy);
  const file = target ? withLabelsOf(target, upload, named) : upload;
  const [policy] = policiesOf(settings, file);
  const home = target && !needsReview(policy, upload) ? target.id : upload.id;
  const content = await stageOnce(services, file, home, attempts);
  if (content) {
    // The target's labels may have changed since an earlier attempt staged the bytes.
    const visibility = visibilityNow(policy, file.visibility);
    const staged = { ...content, ...labelsOf(file), visibility };
    if (target) await followUpBeforeMerging(services, upload);
    return settle(services, { upload, staged, policy, target, claim });
  }
  if (!from) return { kind: 'absent' };
  const detail = `What ${quote(upload.name)} was to be copied from has been removed.`;
  return { kind: 'refused', problem: new Problem('not_found', detail) };
}

async function attemptOn(
  services: Validating,
  upload: PendingFile,
  attempts: Attempts,
): Promise<Outcome> {
  const outcome = await orProblem(() => checkAndSettle(services, upload, attempts));
  return outcome instanceof Problem ? { kind: 'refused', problem: outcome } : outcome;
}

async function finish(
  services: Changing,
  upload: PendingFile,
  { file, entry }: Version,
  arrivedAt: number,
): Promise<void> {
  const { id, type, size } = file;
  if (isIn(file, 'inReview'))
    await erase(services.storage.files, derivedKey(file, file.upload.from?.objectName ?? '', ''));
  else {
    const ValidationDelay = Math.max(0, services.now() - arrivedAt);
    log.info('ready', { id, type, size, ...metrics({ Accepted: 1, ValidationDelay }) });
  }
  await followUp(services, file, entry);
  if (id !== upload.id) await clearMerged(services, upload);
}

/** Discards what was staged, unless a record has it after all: a commit may be stored with only its reply lost. */
async function giveUp(services: Staging, attempts: Attempts): Promise<void> {
  const { staged } = attempts;
  if (!staged) return;
  const winner = await findRecord(services.table, staged.space, staged.id);
  if (!winner || !checkedKeys(winner).includes(originalKey(staged, staged.objectName)))
    await discard(services, staged, staged.objectName);
  attempts.staged = undefined;
}

/** A commit that throws may have been stored all the same, so the staged objects are then left alone. */
async function settleInAttempts(
  services: Validating,
  arrival: Arrived,
  attempts: Attempts,
  isTakenOn: (upload: PendingFile) => boolean,
): Promise<'done' | 'passedOver'> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const upload = await findRecord(services.table, arrival.space, arrival.id);
    if (!isIn(upload, ...BEING_CHECKED)) {
      await giveUp(services, attempts);
      await remove(services.storage.incoming, incomingKey(arrival));
      return 'done';
    }
    if (attempt === 1 && !isTakenOn(upload)) return 'passedOver';

    const outcome = await attemptOn(services, upload, attempts);
    if (outcome.kind === 'absent') return 'done';
    if (outcome.kind === 'stored') {
      await finish(services, upload, outcome, arrival.arrivedAt);
      return 'done';
    }
    if (outcome.kind === 'refused') {
      await giveUp(services, attempts);
      if (await reject(services, upload, outcome.problem)) return 'done';
    }
    await backOff(attempt);
  }
  await giveUp(services, attempts);
  throw new Error(`An upload was overtaken ${ATTEMPTS} times in a row.`);
}

/** Settles an upload whose bytes have arrived, unless `isTakenOn` passes it over. A fault of the platform is thrown, to be retried. */
export async function validate(
  services: Validating,
  arrival: Arrived,
  isTakenOn: (upload: PendingFile) => boolean = () => true,
): Promise<'done' | 'passedOver'> {
  const attempts: Attempts = { tidying: [] };
  try {
    return await settleInAttempts(services, arrival, attempts, isTakenOn);
  } finally {
    // Lambda freezes whatever is still running when the function returns.
    for (const tidied of attempts.tidying) await tidied;
  }
}
