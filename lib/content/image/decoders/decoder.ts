import sharp, { type Sharp, type SharpOptions } from 'sharp';

// Every image is seen once, so libvips's cache would only hold memory.
sharp.cache(false);

export const OPTIONS: SharpOptions = {
  // Warnings, such as stray bytes or odd EXIF, are no reason to fail. A cut-off file is.
  failOn: 'error',
  // The header is held to our own limit before anything is decoded.
  limitInputPixels: false,
  autoOrient: true,
};

/** An image whose header has been read. Its pixels are decoded only by `load`. */
export interface OpenImage {
  /** Upright, of one frame. */
  width: number;
  height: number;
  frames: number;
  /** What decoding one frame costs, in pixels. */
  cost: number;
  /** Whether the file can be seen to lack pixels without decoding it, where its format tells. */
  isCutOff?(): boolean;
  exif?: Buffer;
  /** Gives sRGB, or pixels with a profile. The longer side may be reduced, but not below `side`. */
  load(side: number, animated: boolean): Promise<Sharp>;
}
