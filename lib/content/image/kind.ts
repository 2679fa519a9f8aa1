const DECODABLE = ['jpeg', 'png', 'gif', 'webp', 'avif', 'tiff', 'bmp', 'heic', 'svg+xml'].map(
  (name) => `image/${name}`,
);

/** Any other image, such as camera RAW, PSD or ICO, is stored as a plain file. */
export const isDecodable = (type: string): boolean => DECODABLE.includes(type);
