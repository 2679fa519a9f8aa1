import { EncodedPacketSink, type InputVideoTrack } from 'mediabunny';
import { nothingFound, type Examined } from '../kind/kind.js';
import { POSTER_PACKAGE } from './add-on.js';

/** It implements the web's standard of that name. */
type WebCodecs = Pick<typeof globalThis, 'VideoDecoder' | 'EncodedVideoChunk'>;

/** Above 8K. */
const MOST_PIXELS = 40_000_000;
/** A film often fades in, so the poster is taken a tenth of the way in, but no later than this. */
const LATEST_SECONDS = 10;

async function loadAddOn(): Promise<WebCodecs | undefined> {
  try {
    return (await import(POSTER_PACKAGE)) as WebCodecs;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND')
      console.error(`${POSTER_PACKAGE} did not load:`, error);
    return undefined;
  }
}

let addOn: Promise<WebCodecs | undefined> | undefined;

/** The key frame at or before a time, which decodes without any other. */
async function frameAt(
  codecs: WebCodecs,
  track: InputVideoTrack,
  time: number,
): Promise<VideoFrame | undefined> {
  const packets = new EncodedPacketSink(track);
  const packet = (await packets.getKeyPacket(time)) ?? (await packets.getFirstKeyPacket());
  const config = await track.getDecoderConfig();
  if (!packet || !config) return undefined;
  const frames: VideoFrame[] = [];
  const decoder = new codecs.VideoDecoder({
    output: (frame) => frames.push(frame),
    error: () => undefined,
  });
  try {
    decoder.configure({ ...config, hardwareAcceleration: 'prefer-software' });
    decoder.decode(new codecs.EncodedVideoChunk({ type: 'key', timestamp: 0, data: packet.data }));
    await decoder.flush();
    return frames[0];
  } finally {
    if (decoder.state !== 'closed') decoder.close();
  }
}

/** Nothing without the add-on, or for a codec that it lacks. */
export async function posterOf(track: InputVideoTrack, duration: number): Promise<Examined> {
  const codecs = await (addOn ??= loadAddOn());
  if (!codecs || (await track.getCodedWidth()) * (await track.getCodedHeight()) > MOST_PIXELS)
    return nothingFound();
  try {
    const time = (await track.getFirstTimestamp()) + Math.min(duration / 10, LATEST_SECONDS);
    const frame = await frameAt(codecs, track, time);
    return frame ? await (await import('./frame.js')).frameAsPreview(frame, track) : nothingFound();
  } catch {
    return nothingFound();
  }
}
