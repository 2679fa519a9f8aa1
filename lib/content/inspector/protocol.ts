import type { Picture } from '../../rules/file/facts.js';
import type { Hints } from '../../rules/media-types/types.js';
import type { Identity, Sample } from '../identify/identify.js';
import type { Examined, Flaw, PictureSize } from '../kind/kind.js';
import type { Rendition } from '../kind/picture.js';

// What a function and its inspector process say to each other. The process has no credentials, and
// asks the function for the bytes that it needs.

export interface Encoded {
  size: number;
  type: string;
  charset?: string;
}

export type Job =
  | { task: 'identify'; size: number; sample: Sample; hints: Hints }
  | ({ task: 'examine' } & Encoded)
  | ({ task: 'strip' } & Encoded)
  | ({ task: 'render'; master?: Buffer; picture: Picture; rendition: Rendition } & Encoded);

export interface Results {
  identify: Identity;
  examine: Examined;
  strip: { stripped?: Buffer };
  render: Buffer;
}

export type Question = { range: [number, number] | undefined } | { picture: PictureSize };

export type ToProcess = { job: Job } | { id: number; bytes?: Buffer; refused?: true };

export type FromProcess =
  | { ready: true }
  | { id: number; question: Question }
  | { result: Results[Job['task']] }
  | { flaw: Pick<Flaw, 'code' | 'message' | 'values'> }
  | { fault: string };
