import type { Facts } from '../../rules/file/facts.js';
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
    readonly code: 'not_decoded' | 'image_dimensions' | 'corrupt_image' | 'limit_exceeded',
    message: string,
    readonly values: Record<string, string | number | undefined>,
  ) {
    super(message);
  }
}

/** What a rendition is made from. */
export type Basis = { derived: Buffer } | { original: Original };

/**
 * A kind of file, such as images. It knows nothing of tables, keys or policies. `examine` and
 * `render` run in the inspector process, and load their decoders on demand.
 */
export interface Kind {
  handles(type: string): boolean;
  /** A file up to this size is kept whole from the pass that hashes it, which saves fetching it again. */
  keepWholeUpTo: number;
  /**
   * Reads a file's facts, or throws a `Flaw`. `checkPicture` gets the picture's size before any
   * pixel is decoded, and may stop the work by rejecting.
   */
  examine(
    original: Original,
    checkPicture: (size: PictureSize) => Promise<void>,
  ): Promise<Examined>;
  /** The derived object that a rendition is best made from. Without one, it takes the original. */
  derivedFor(facts: Facts, rendition: Rendition): string | undefined;
  render(basis: Basis, facts: Facts, rendition: Rendition): Promise<Buffer>;
}
