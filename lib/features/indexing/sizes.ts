import { DAY, MiB } from '../../contract/limits.js';
import type { ListedSegment, Manifest } from '../../platform/catalog/manifest.js';

// Which segments are rewritten, and when.

export interface Sizes {
  /** Below this many bytes, a segment is rewritten whenever there are changes to gather. */
  small: number;
  /** No merge makes a larger one. It is built in memory, which takes about five times as much. */
  largest: number;
  /** What one gathering takes on, in about a character of text each. */
  gathered: number;
}

export const SIZES: Sizes = { small: MiB, largest: 384 * MiB, gathered: 64_000_000 };

/** So long the words of a purged or replaced file may stay in a segment that is not small. */
export const DEAD_KEPT = DAY;

const liveBytes = ({ bytes, files, dead }: ListedSegment): number => bytes * (1 - dead / files);

export const smallSegments = ({ segments }: Manifest, sizes: Sizes): ListedSegment[] =>
  segments.filter(({ bytes }) => bytes < sizes.small);

/** The smallest segments, up to the last that is no more than twice all before it. So their sizes grow threefold, and they stay few. */
function ofLikeSize({ segments, builtTo }: Manifest, sizes: Sizes): ListedSegment[] {
  const open = segments
    .filter((segment) => segment.bytes >= sizes.small && liveBytes(segment) < sizes.largest / 2)
    .sort((a, b) => liveBytes(a) - liveBytes(b));
  let [sum, taken] = [0, 0];
  for (const [at, segment] of open.entries()) {
    if (sum + liveBytes(segment) > sizes.largest) return open.slice(0, at);
    if (liveBytes(segment) <= 2 * sum) taken = at + 1;
    sum += liveBytes(segment);
  }
  // While the index is being built more will come at once, so only a full segment is worth making.
  return builtTo === undefined ? open.slice(0, taken) : [];
}

/** The segments to make one of next. Empty where there is no need. */
export function toMerge(manifest: Manifest, now: number, sizes: Sizes = SIZES): ListedSegment[] {
  const spent = manifest.segments.find(
    ({ dead, files, deadSince = Infinity }) => dead > files / 3 || deadSince + DEAD_KEPT <= now,
  );
  return spent ? [spent] : ofLikeSize(manifest, sizes);
}
