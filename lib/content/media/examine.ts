import { MP3, type Input, type InputTrack } from 'mediabunny';
import type { MediaFacts } from '../../contract/file.js';
import { MiB } from '../../contract/limits.js';
import { nothingFound, together, type Examined } from '../kind/kind.js';
import type { Source } from '../kind/source.js';
import { oneLine } from '../kind/text.js';
import { filmTrack, withInput } from './input.js';
import { posterOf } from './poster.js';

/** mediabunny's names, where people know another. */
const USUAL_NAMES: Record<string, string> = { avc: 'h264' };

async function codecOf(track: InputTrack | null | undefined): Promise<string | undefined> {
  const known = await track?.getCodec();
  if (known) return USUAL_NAMES[known] ?? known;
  const own = await track?.getInternalCodecId();
  return typeof own === 'string' ? oneLine(own.slice(0, 32).toLowerCase()) : undefined;
}

/** An MP3 that states no duration gets one from its first frame's rate. In a small one the frames are counted. */
const SMALL_MP3 = 8 * MiB;

/** A browser's recording does not state its duration, so there the last packet has to be found. */
async function durationOf(input: Input, size: number): Promise<number> {
  const isGuess = size <= SMALL_MP3 && (await input.getFormat()) === MP3;
  const end =
    (!isGuess && (await input.getDurationFromMetadata())) || (await input.computeDuration());
  // A broadcast's clock does not start at zero.
  const seconds = end - Math.max(0, await input.getFirstTimestamp());
  if (!(seconds >= 0 && seconds < 1e9)) throw new Error('its duration makes no sense');
  return Math.round(seconds * 1000) / 1000;
}

async function coverOf(input: Input): Promise<Examined> {
  const images = (await input.getMetadataTags().catch(() => undefined))?.images ?? [];
  const cover = images.find(({ kind }) => kind === 'coverFront') ?? images[0];
  return cover
    ? (await import('../image/preview.js')).embeddedPreview(Buffer.from(cover.data))
    : nothingFound();
}

const asSide = (length: number | undefined): number | undefined =>
  length !== undefined && length >= 1 && length < 1e6 ? Math.round(length) : undefined;

export const examineMedia = (source: Source): Promise<Examined> =>
  withInput(source, async (input) => {
    const [film, sound] = [await filmTrack(input, source), await input.getPrimaryAudioTrack()];
    if (!film && !sound) return nothingFound();
    const media: MediaFacts = {
      duration: await durationOf(input, source.size),
      width: asSide(await film?.getDisplayWidth()),
      height: asSide(await film?.getDisplayHeight()),
      videoCodec: await codecOf(film),
      audioCodec: await codecOf(sound),
    };
    const cover = await coverOf(input);
    const picture = cover.facts.preview || !film ? cover : await posterOf(film, media.duration);
    return together({ facts: { media }, derived: new Map() }, picture);
  });
