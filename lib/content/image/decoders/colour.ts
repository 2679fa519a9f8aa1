import sharp, { type Sharp } from 'sharp';
import { inside } from '../../kind/reduce.js';

/** A colour space given by the numbers of ITU-T H.273 ("nclx", "cICP") in place of a profile. libvips ignores these. */
export interface CodedColour {
  primaries: number;
  transfer: number;
}

type Row = [red: number, green: number, blue: number];
type Matrix = [Row, Row, Row];

const SAME: Matrix = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const FROM_P3: Matrix = [
  [1.2249, -0.2249, 0],
  [-0.0421, 1.0421, 0],
  [-0.0196, -0.0786, 1.0982],
];
const FROM_BT2020: Matrix = [
  [1.6605, -0.5876, -0.0729],
  [-0.1246, 1.1329, -0.0083],
  [-0.0182, -0.1006, 1.1188],
];
/** To linear sRGB, by `primaries`. */
const MATRICES: Record<number, Matrix> = { 9: FROM_BT2020, 11: FROM_P3, 12: FROM_P3 };

/** The brightness of paper white in HDR, in candelas per square metre (ITU-R BT.2408). */
const PAPER_WHITE = 203;

const fromSrgb = (value: number): number =>
  value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;

function fromPq(value: number): number {
  const root = value ** (1 / 78.84375);
  const share =
    (Math.max(root - 0.8359375, 0) / (18.8515625 - 18.6875 * root)) ** (1 / 0.1593017578125);
  return (share * 10_000) / PAPER_WHITE;
}

function fromHlg(value: number): number {
  const scene =
    value <= 0.5 ? value ** 2 / 3 : (Math.exp((value - 0.55991073) / 0.17883277) + 0.28466892) / 12;
  return (scene ** 1.2 * 1000) / PAPER_WHITE;
}

const [LINEAR, PQ, HLG] = [8, 16, 18];
/** To linear light, in which white is 1, by `transfer`. Browsers show the others as sRGB. */
const CURVES: Record<number, (value: number) => number> = {
  [LINEAR]: (value) => value,
  [PQ]: fromPq,
  [HLG]: fromHlg,
};

/** Puts paper white at half the screen's light, as Chromium does, and bends the highlights into the other half. */
const toneMapped = (light: number): number => (light <= 1 ? light / 2 : 1 - 1 / (2 * light));

const STEPS = 4096;
const TO_SRGB = Uint8ClampedArray.from({ length: STEPS + 1 }, (_, step) => {
  const light = step / STEPS;
  return 255 * (light <= 0.0031308 ? 12.92 * light : 1.055 * light ** (1 / 2.4) - 0.055);
});

export const needsConverting = (colour: CodedColour | undefined): colour is CodedColour =>
  colour !== undefined && (colour.primaries in MATRICES || colour.transfer in CURVES);

/** The picture in sRGB, at most `side` long. It is reduced first, since this loop is slow beside libvips. */
export async function toSrgb(image: Sharp, side: number, colour: CodedColour): Promise<Sharp> {
  const { data, info } = await inside(image, side)
    .toColourspace('rgb16')
    .raw({ depth: 'ushort' })
    .toBuffer({ resolveWithObject: true });
  const { width, height, channels } = info;
  const input = new Uint16Array(data.buffer, data.byteOffset, data.length / 2);
  const output = new Uint8Array(input.length);

  const curve = CURVES[colour.transfer] ?? fromSrgb;
  const lights = Float32Array.from({ length: STEPS }, (_, step) => curve(step / (STEPS - 1)));
  const lightAt = (at: number): number => lights[(input[at] ?? 0) >> 4] ?? 0;
  const encode = (light: number): number =>
    TO_SRGB[Math.round(Math.min(Math.max(light, 0), 1) * STEPS)] ?? 0;
  const [toRed, toGreen, toBlue] = MATRICES[colour.primaries] ?? SAME;
  const mix = (row: Row, at: number): number =>
    row[0] * lightAt(at) + row[1] * lightAt(at + 1) + row[2] * lightAt(at + 2);
  const isHdr = colour.transfer === PQ || colour.transfer === HLG;

  for (let at = 0; at < input.length; at += channels) {
    const red = mix(toRed, at);
    const green = mix(toGreen, at);
    const blue = mix(toBlue, at);
    // One factor for all three keeps the hue.
    const brightest = Math.max(red, green, blue, 1);
    const factor = isHdr ? toneMapped(brightest) / brightest : 1;
    output[at] = encode(red * factor);
    output[at + 1] = encode(green * factor);
    output[at + 2] = encode(blue * factor);
    if (channels === 4) output[at + 3] = (input[at + 3] ?? 0) >> 8;
  }
  return sharp(output, { raw: { width, height, channels } });
}
