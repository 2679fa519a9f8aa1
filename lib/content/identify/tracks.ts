import { KiB } from '../../contract/limits.js';
import { containerOf } from '../../rules/media-types/containers.js';
import { claimedType, type Hints } from '../../rules/media-types/types.js';
import { TooMuchReading, type Source } from '../kind/source.js';

type Holds = 'video' | 'audio' | undefined;

const HEADER_BYTES = 256 * KiB;
const ASF_VIDEO = Buffer.from('c0ef19bc4d5bcf11a8fd00805f5c442b', 'hex');
const ASF_AUDIO = Buffer.from('409e69f84d5bcf11a8fd00805f5c442b', 'hex');

/** Each stream of an Ogg file starts with a page of its own, whose flags are 2. */
function inOgg(header: Buffer): Holds {
  const starts = (codecs: string): boolean =>
    new RegExp(`OggS\0\x02[^]{22}(${codecs})`).test(header.toString('latin1'));
  if (starts('\x80theora|\x80daala|\x01video|OVP80|BBCD')) return 'video';
  return starts('\x01vorbis|OpusHead|\x7fFLAC|Speex') ? 'audio' : undefined;
}

function inAsf(header: Buffer): Holds {
  if (header.includes(ASF_VIDEO)) return 'video';
  return header.includes(ASF_AUDIO) ? 'audio' : undefined;
}

const inFlv = (header: Buffer): Holds => (((header[4] ?? 0) & 5) === 4 ? 'audio' : 'video');

/** The containers that mediabunny does not read, or reads only the sound of. */
const BY_HEADER: Record<string, (header: Buffer) => Holds> = {
  'video/ogg': inOgg,
  'video/x-ms-asf': inAsf,
  'video/x-flv': inFlv,
};

async function byTracks(source: Source): Promise<Holds> {
  const { filmTrack, withInput } = await import('../media/input.js');
  return withInput(source, async (input): Promise<Holds> => {
    if (await filmTrack(input, source)) return 'video';
    return (await input.getAudioTracks()).length > 0 ? 'audio' : undefined;
  }).catch((error: unknown) => (error instanceof TooMuchReading ? 'video' : undefined));
}

/** Names that people and programs expect for the same thing. */
const CLAIMABLE: Record<string, string> = {
  'audio/3gpp': 'audio/mp4',
  'video/x-ms-asf': 'video/x-ms-wmv',
  'audio/x-ms-asf': 'audio/x-ms-wma',
};

/**
 * A container's signature does not say whether it holds a film or sound alone, so its tracks do.
 * Only where it has none that can be read does the claim count. Any other type is given back.
 */
export async function typeByTracks(source: Source, signed: string, hints: Hints): Promise<string> {
  const container = containerOf(signed === 'application/ogg' ? 'video/ogg' : signed);
  if (!container) return signed;
  const inHeader = BY_HEADER[container.video];
  const holds = inHeader
    ? inHeader(await source.read(0, HEADER_BYTES))
    : hints.isGuess
      ? undefined
      : await byTracks(source);
  const claims = [claimedType(hints), hints.type];
  const type = holds
    ? container[holds]
    : claims.includes(container.audio)
      ? container.audio
      : signed;
  return claims.find((claim) => claim === CLAIMABLE[type]) ?? type;
}
