import type { Facts, Picture } from '../../rules/file/facts.js';
import type { Rendition } from './picture.js';
import type { Source } from './source.js';

/** A file's checked bytes, and what they were found to be. */
export interface Original {
  source: Source;
  type: string;
  charset?: string;
}

export interface PictureSize {
  width: number;
  height: number;
  /** How many pixels are about to be decoded. */
  cost: number;
}

export interface Examined {
  facts: Facts;
  /** Objects to store beside the original, by the names that `derivedOf` gives for these facts. */
  derived: Map<string, Buffer>;
}

/**
 * Why a file's content was not read. `not_decoded` is a file that may well be whole, and its message is a clause
 * such as "it is too large". The others are refusals, which may have `{name}` and the keys of `values` in braces.
 */
export class Flaw extends Error {
  constructor(
    readonly code:
      | 'not_decoded'
      | 'image_dimensions'
      | 'corrupt_image'
      | 'limit_exceeded'
      | 'location_not_removable',
    message: string,
    readonly values: Record<string, string | number | undefined>,
  ) {
    super(message);
  }
}

export const nothingFound = (): Examined => ({ facts: {}, derived: new Map() });

/** What several readings of one file have found. */
export const together = (...parts: Examined[]): Examined => ({
  facts: parts.reduce<Facts>((all, { facts }) => ({ ...all, ...facts }), {}),
  derived: new Map(parts.flatMap(({ derived }) => [...derived])),
});

/**
 * A kind of file, such as images. It knows nothing of tables, keys or policies. `examine` and
 * `draw` run in the inspector process, and load their decoders on demand.
 */
export interface Kind {
  handles(type: string): boolean;
  /** A damaged file of this kind is refused. Any other is stored without facts. */
  mustBeWhole?: true;
  /** A file up to this size is kept whole from the pass that hashes it, which saves fetching it again. */
  keepWholeUpTo: number;
  /**
   * Reads a file's facts, or throws. `checkPicture` gets an image's size before any
   * pixel is decoded, and may stop the work by rejecting.
   */
  examine(
    original: Original,
    checkPicture: (size: PictureSize) => Promise<void>,
  ): Promise<Examined>;
  /** Makes a rendition that no master is enough for. Without this, the masters have to be enough for all. */
  draw?(original: Original, picture: Picture, rendition: Rendition): Promise<Buffer>;
}
