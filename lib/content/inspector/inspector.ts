import { limits, MiB } from '../../contract/limits.js';
import type { Picture } from '../../rules/file/facts.js';
import type { Hints } from '../../rules/media-types/types.js';
import type { Identity, Sample } from '../identify/identify.js';
import type { Examined, PictureSize } from '../kind/kind.js';
import type { Rendition } from '../kind/picture.js';
import { createPool, type Pool } from './pool.js';
import { startProcess, Stopped, type Order } from './process.js';
import type { Encoded, Job, Results } from './protocol.js';

/** Gives the whole file, or the bytes from the first to the last of a range. */
export type Fetch = (range?: [number, number]) => Promise<Buffer>;

/** Reads content in a process of its own. A file that passes a limit of time or memory ends in `Stopped`. */
export interface Inspector extends Pick<Pool, 'warm' | 'close'> {
  identify(size: number, sample: Sample, hints: Hints, fetch: Fetch): Promise<Identity>;
  /** `checkPicture` may stop the work by throwing. */
  examine(
    file: Encoded,
    fetch: Fetch,
    checkPicture: (size: PictureSize) => void,
  ): Promise<Examined>;
  /** An image without its position, or undefined where it has none. */
  strip(file: Encoded, fetch: Fetch): Promise<Buffer | undefined>;
  render(
    file: Encoded,
    picture: Picture,
    rendition: Rendition,
    fetch: Fetch,
    master?: Buffer,
  ): Promise<Buffer>;
  /** The same, but it gives up with `NeedsMoreTime` after so many seconds. That is no verdict on the file. */
  hurried(seconds: number): Inspector;
}

export class NeedsMoreTime extends Error {}

/** An ordinary photo takes a second or two. */
const SECONDS = { toRead: 15, perMegapixel: 0.5, perMebibyte: 0.2, toRender: 20 };
/** No kind reads more of a file than an image can have. */
const secondsToRead = (size: number): number =>
  SECONDS.toRead + (Math.min(size, limits.decodeBytes) / MiB) * SECONDS.perMebibyte;
/** No more of a file's start is sent along. The process asks for the rest, if it needs any. */
const HEAD_BYTES = MiB;

function inspectorOn(pool: Pool, hurriedSeconds?: number): Inspector {
  const isHurried = hurriedSeconds !== undefined;

  async function run<Task extends Job['task']>(
    job: Job & { task: Task },
    seconds: number,
    fetch: Fetch,
    checkPicture?: (size: PictureSize) => void,
  ): Promise<Results[Task]> {
    let allowed = seconds;
    const order: Order = {
      job,
      seconds: () => hurriedSeconds ?? allowed,
      async answer(question) {
        if ('range' in question) return fetch(question.range);
        checkPicture?.(question.picture);
        allowed += (question.picture.cost / 1e6) * SECONDS.perMegapixel;
        return undefined;
      },
    };
    try {
      // The process answers each task with that task's result.
      return (await pool.run(order)) as Results[Task];
    } catch (error) {
      throw isHurried && error instanceof Stopped && error.why === 'time'
        ? new NeedsMoreTime()
        : error;
    }
  }

  return {
    warm: pool.warm,
    close: pool.close,
    hurried: (seconds) => inspectorOn(pool, seconds),

    identify(size, { head, beyondAscii }, hints, fetch) {
      const sample = { head: head.subarray(0, HEAD_BYTES), beyondAscii };
      return run({ task: 'identify', size, sample, hints }, SECONDS.toRead, fetch);
    },

    examine({ size, type, charset }, fetch, checkPicture) {
      return run(
        { task: 'examine', size, type, charset },
        secondsToRead(size),
        fetch,
        checkPicture,
      );
    },

    async strip({ size, type }, fetch) {
      return (await run({ task: 'strip', size, type }, secondsToRead(size), fetch)).stripped;
    },

    render: ({ size, type, charset }, picture, rendition, fetch, master) =>
      run(
        { task: 'render', size, type, charset, picture, rendition, master },
        SECONDS.toRender,
        fetch,
      ),
  };
}

/** `program` is the path of the bundle of main.ts. */
export const createInspector = (program: string): Inspector =>
  inspectorOn(createPool(() => startProcess(program)));
