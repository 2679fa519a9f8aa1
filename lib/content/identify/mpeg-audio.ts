import { KiB } from '../../contract/limits.js';
import type { Source } from '../kind/source.js';

/** How far past its tags a file's first frame is looked for. */
const SEARCHED_BYTES = 512 * KiB;
/** So many frames in a row do not occur by chance. */
const FRAMES_IN_A_ROW = 4;
const MOST_TAGS = 8;

/** Kilobits a second, by a header's index less one. */
const RATES = {
  mpeg1layer2: [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384],
  mpeg1layer3: [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320],
  later: [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160],
};

/** The length of the MP2, MP3 or AAC frame that starts here, or 0 if none does. */
function frameLength(bytes: Buffer, at: number): number {
  if (at + 6 > bytes.length || bytes.readUInt16BE(at) < 0xffe0) return 0;
  const header = bytes.readUInt32BE(at);
  const [version, layer] = [(header >> 19) & 3, 4 - ((header >> 17) & 3)];
  if (layer === 4) {
    const length = (bytes.readUIntBE(at + 3, 3) >> 5) & 0x1fff;
    return version >= 2 && length > 7 ? length : 0;
  }
  const rates = version !== 3 ? RATES.later : layer === 2 ? RATES.mpeg1layer2 : RATES.mpeg1layer3;
  const kilobits = rates[((header >> 12) & 15) - 1];
  const hertz =
    ([44_100, 48_000, 32_000][(header >> 10) & 3] ?? 0) * ([0.25, 0, 0.5, 1][version] ?? 0);
  if (layer === 1 || !kilobits || !hertz) return 0;
  const samples = layer === 3 && version !== 3 ? 576 : 1152;
  return Math.floor((samples * kilobits * 125) / hertz) + ((header >> 9) & 1);
}

function startsRun(bytes: Buffer, start: number): boolean {
  for (let [at, count] = [start, 0]; count < FRAMES_IN_A_ROW; count++) {
    const length = frameLength(bytes, at);
    if (length === 0 || bytes[at + 1] !== bytes[start + 1]) return false;
    at += length;
  }
  return true;
}

async function endOfTags(source: Source): Promise<number> {
  let at = 0;
  for (let count = 0; count < MOST_TAGS; count++) {
    const header = await source.read(at, 10);
    if (header.length < 10 || header.toString('latin1', 0, 3) !== 'ID3') break;
    at += 10 + header.subarray(6).reduce((size, byte) => size * 128 + (byte & 0x7f), 0);
  }
  return at;
}

/**
 * The type of an MP3 or AAC file whose first frame comes late: after padding that its tag does not
 * count, or after the half frame that a recorded stream starts with. Many other formats hold such
 * frames too, so a tag or a claim has to say that this is sound.
 */
export async function lateAudioType(
  source: Source,
  isClaimed: boolean,
): Promise<string | undefined> {
  const start = await endOfTags(source);
  if (start === 0 && !isClaimed) return undefined;
  const bytes = await source.read(start, SEARCHED_BYTES);
  for (let at = bytes.indexOf(0xff); at >= 0; at = bytes.indexOf(0xff, at + 1)) {
    if (startsRun(bytes, at)) return ((bytes[at + 1] ?? 0) & 6) === 0 ? 'audio/aac' : 'audio/mpeg';
  }
  return undefined;
}
