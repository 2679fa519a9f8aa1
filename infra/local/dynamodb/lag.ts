import type { Operation, Store } from './store.js';

export interface Disk {
  write(operations: Operation[]): Promise<void>;
  /** From now on the indexes stand still, as DynamoDB's may for a while. For tests. */
  holdIndexes(): void;
  /** Lets them catch up. */
  releaseIndexes(): Promise<void>;
}

const isIndex = ({ key }: Operation): boolean => key.startsWith('index-');

export function withIndexLag({ db }: Store): Disk {
  let held: Operation[] | undefined;
  return {
    write(operations) {
      if (!held) return db.batch(operations);
      held.push(...operations.filter(isIndex));
      return db.batch(operations.filter((operation) => !isIndex(operation)));
    },
    holdIndexes: () => void (held ??= []),
    async releaseIndexes() {
      // Writes that come meanwhile are held too, so that none overtakes an earlier one.
      while (held?.length) await db.batch(held.splice(0));
      held = undefined;
    },
  };
}
