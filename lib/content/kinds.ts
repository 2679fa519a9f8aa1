import { image } from './image/kind.js';
import type { Kind } from './kind/kind.js';
import { media } from './media/kind.js';
import { office } from './office/kind.js';
import { pdf } from './pdf/kind.js';
import { text } from './text/kind.js';

const KINDS: Kind[] = [image, pdf, office, media, text];

/** A file of no kind is stored as it is, without facts. */
export const kindOf = (type: string): Kind | undefined => KINDS.find((kind) => kind.handles(type));
