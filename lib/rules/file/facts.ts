import type { StowageFile } from '../../contract/file.js';

// What the kinds of file add to a record. Code outside lib/content reads it through the functions here.

/** What renditions are made of. Its size is the upright one. */
export interface Picture {
  width: number;
  height: number;
  alpha?: true;
  animated?: true;
}

export interface ImageFacts extends Picture {
  placeholder: string;
  /** The longer sides, ascending, of the reduced copies that are stored to make renditions from. */
  masters?: number[];
}

export interface Facts {
  image?: ImageFacts;
}

/** The facts alone, out of a whole record. */
export const factsOf = ({ image }: Facts): Facts => ({ image });

export const pictureOf = (facts: Facts): Picture | undefined => facts.image;

/** The names of the objects that were derived from the file and are stored beside it. */
export const derivedOf = (facts: Facts): string[] => facts.image?.masters?.map(String) ?? [];

/** The facts as the API shows them. `variants` are the links to the picture's named renditions. */
export const showFacts = (
  { image }: Facts,
  variants: Record<string, string>,
): Pick<StowageFile, 'image'> => ({
  image: image && {
    width: image.width,
    height: image.height,
    placeholder: image.placeholder,
    variants,
  },
});

/** For history entries and events, which would each repeat the placeholder. */
export const withoutPlaceholder = (file: StowageFile): StowageFile => ({
  ...file,
  image: file.image && { ...file.image, placeholder: '' },
});
