import { orProblem, Problem, quote } from '../../contract/problem.js';
import { log, metrics } from '../../platform/aws/log.js';
import { backOff } from '../../platform/aws/waiting.js';
import { findRecord } from '../../platform/catalog/files.js';
import type { Version } from '../../platform/catalog/versions.js';
import { erase, remove } from '../../platform/storage/bucket.js';
import { checkedKeys, derivedKey, incomingKey, originalKey } from '../../platform/storage/keys.js';
import { isInReview, type PendingFile, type StoredFile } from '../../rules/file/record.js';
import { withLabelsOf } from '../../rules/file/revisions.js';
import { visibilityNow } from '../../rules/policy/checks.js';
import { grantedPolicy } from '../../rules/policy/grant.js';
import { policyNamed } from '../../rules/policy/lookup.js';
import { followUp, type Changing } from '../changes/follow-up.js';
import { policiesOf } from './judge.js';
import { clearMerged } from './merged.js';
import { reject } from './reject.js';
import { needsReview, settle, type Checked } from './settle.js';
import { discard, stage, type Staged, type Staging } from './stage.js';
import { findTarget } from './target.js';

/** The file that is replaced, or the path, may be changed by others between reading it and storing the verdict. */
const ATTEMPTS = 30;

/** Holds what has been staged, so that it is used again by the next attempt, or discarded. */
interface Attempts {
  staged?: StoredFile;
  tidying: Staged['tidied'][];
}

/** Undefined if no bytes have arrived. It throws the refusal. */
async function check(
  services: Staging,
  upload: PendingFile,
  attempts: Attempts,
): Promise<Checked | undefined> {
  const { settings } = services;
  const { grant = { sub: upload.owner, scopes: [] }, named, narrowing, from } = upload.upload;
  const { target, claim } = await findTarget(
    services,
    grant,
    policyNamed(settings, upload.policy),
    { ...upload.upload, ...upload },
  );
  const file = target ? withLabelsOf(target, upload, named) : upload;
  const [policy] = policiesOf(settings, file);
  if (target) grantedPolicy(settings, { ...grant, narrowing }, target.policy);

  const home = target && !needsReview(policy, upload) ? target.id : upload.id;
  if (attempts.staged && (attempts.staged.id !== home || attempts.staged.policy !== file.policy)) {
    await discard(services, attempts.staged, attempts.staged.objectName);
    attempts.staged = undefined;
  }
  if (!attempts.staged) {
    const made = await stage(services, file, home);
    attempts.staged = made?.file;
    attempts.tidying.push(made?.tidied);
  }
  if (!attempts.staged && from)
    throw new Problem(
      'not_found',
      `What ${quote(upload.name)} was to be copied from has been removed.`,
    );
  if (!attempts.staged) return undefined;
  const { folder, tags, meta, focus, expiresAt } = file;
  const staged = {
    ...attempts.staged,
    folder,
    tags,
    meta,
    focus,
    expiresAt,
    visibility: visibilityNow(policy, file.visibility),
  };
  return { upload, staged, policy, target, claim };
}

async function finish(
  services: Changing,
  upload: PendingFile,
  { file, entry }: Version,
  arrivedAt: number,
): Promise<void> {
  const { id, type, size } = file;
  if (file.view === 'pending')
    await erase(services.storage.files, derivedKey(file, file.upload.from?.objectName ?? '', ''));
  else {
    const ValidationDelay = Math.max(0, services.now() - arrivedAt);
    log.info('ready', { id, type, size, ...metrics({ Accepted: 1, ValidationDelay }) });
  }
  await followUp(services, file, entry);
  if (id !== upload.id) await clearMerged(services, upload);
}

/** Discards what was staged, unless a record has it after all: a commit may be stored with only its reply lost. */
async function giveUp(services: Staging, { staged }: Attempts): Promise<void> {
  if (!staged) return;
  const winner = await findRecord(services.table, staged.space, staged.id);
  if (!winner || !checkedKeys(winner).includes(originalKey(staged, staged.objectName)))
    await discard(services, staged, staged.objectName);
}

interface Arrived {
  space: string;
  id: string;
  arrivedAt: number;
}

async function settleInAttempts(
  services: Changing & Staging,
  arrival: Arrived,
  attempts: Attempts,
  checkFirst?: (file: PendingFile) => void,
): Promise<void> {
  for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
    const upload = await findRecord(services.table, arrival.space, arrival.id);
    if (upload?.view !== 'pending' || isInReview(upload)) {
      await giveUp(services, attempts);
      return remove(services.storage.incoming, incomingKey(arrival));
    }
    checkFirst?.(upload);

    // A commit that throws may have been stored all the same, so the staged objects are then left alone.
    const outcome = await orProblem(async () => {
      const checked = await check(services, upload, attempts);
      return checked ? ((await settle(services, checked)) ?? 'outdated') : 'absent';
    });
    if (outcome === 'absent') return;
    if (outcome instanceof Problem) {
      await giveUp(services, attempts);
      return reject(services, upload, outcome);
    }
    if (outcome !== 'outdated') return finish(services, upload, outcome, arrival.arrivedAt);
    await backOff(attempt);
  }
  await giveUp(services, attempts);
  throw new Error(`An upload was overtaken ${ATTEMPTS} times in a row.`);
}

/** Settles an upload whose bytes have arrived. A fault of the platform is thrown, to be retried. */
export async function validate(
  services: Changing & Staging,
  arrival: Arrived,
  checkFirst?: (file: PendingFile) => void,
): Promise<void> {
  const attempts: Attempts = { tidying: [] };
  try {
    await settleInAttempts(services, arrival, attempts, checkFirst);
  } finally {
    // Lambda freezes whatever is still running when the function returns.
    for (const tidied of attempts.tidying) await tidied;
  }
}
