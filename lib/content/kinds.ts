import { image } from './image/kind.js';
import type { Kind } from './kind/kind.js';

const KINDS: Kind[] = [image];

/** A file of no kind is stored as it is, without facts. */
export const kindOf = (type: string): Kind | undefined => KINDS.find((kind) => kind.handles(type));
