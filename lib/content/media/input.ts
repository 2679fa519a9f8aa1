import {
  ADTS,
  CustomSource,
  FLAC,
  Input,
  MATROSKA,
  MP3,
  MP4,
  MPEG_TS,
  OGG,
  QTFF,
  WAVE,
  WEBM,
  type InputVideoTrack,
} from 'mediabunny';
import type { Source } from '../kind/source.js';

/** Playlists are left out: they name other files. */
const FORMATS = [MP4, QTFF, WEBM, MATROSKA, OGG, WAVE, FLAC, MP3, ADTS, MPEG_TS];

/** Opens a film or a sound for as long as `use` takes. Only the ranges that it needs are read. */
export async function withInput<Result>(
  source: Source,
  use: (input: Input) => Promise<Result>,
): Promise<Result> {
  const input = new Input({
    formats: FORMATS,
    source: new CustomSource({
      getSize: () => source.size,
      read: (start, end) => source.read(start, end - start),
      prefetchProfile: 'none',
    }),
  });
  try {
    return await use(input);
  } finally {
    input.dispose();
  }
}

/** An audiobook or a podcast may have a picture for each chapter, in what looks like a video track. */
export async function filmTrack(
  input: Input,
  source: Source,
): Promise<InputVideoTrack | undefined> {
  const track = await input.getPrimaryVideoTrack();
  if (!track) return undefined;
  const brand = (await source.read(4, 8)).toString('latin1');
  const isSlides =
    /^ftypM4[AB] $/.test(brand) && /^(jpeg|png )$/.test(String(await track.getInternalCodecId()));
  return isSlides ? undefined : track;
}
