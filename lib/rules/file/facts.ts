import type { DocumentFacts, MediaFacts, StowageFile } from '../../contract/file.js';

// What the kinds of file add to a record. Code outside lib/content reads it through the functions here.

/** What renditions are made of. Its size is the upright one. */
export interface Picture {
  width: number;
  height: number;
  alpha?: true;
  animated?: true;
}

export interface PictureFacts extends Picture {
  placeholder: string;
  /** The longer sides, ascending, of the reduced copies that are stored to make renditions from. */
  masters?: number[];
}

export interface PhotoFacts {
  takenAt?: string;
  camera?: string;
}

export interface TextFacts {
  /** A text in UTF-8 is its own, and needs no derived object. */
  isOriginal?: true;
  truncated?: true;
}

export interface Facts {
  image?: PictureFacts & PhotoFacts;
  /** The picture of a file that is not an image. */
  preview?: PictureFacts;
  document?: DocumentFacts;
  media?: MediaFacts;
  extracted?: TextFacts;
}

/** The name of the derived object that holds a file's text. */
export const TEXT_OBJECT = 'text';

export const pictureOf = (facts: Facts): PictureFacts | undefined => facts.image ?? facts.preview;

/** The names of the objects that were derived from the file and are stored beside it. */
export const derivedOf = (facts: Facts): string[] => [
  ...(pictureOf(facts)?.masters?.map(String) ?? []),
  ...(facts.extracted && !facts.extracted.isOriginal ? [TEXT_OBJECT] : []),
];

export interface PictureLinks {
  variants: Record<string, string>;
  srcset?: string;
}

/** The facts as the API shows them. */
export function showFacts(
  facts: Facts,
  { variants, srcset }: PictureLinks,
): Pick<StowageFile, 'image' | 'preview' | 'document' | 'media' | 'text'> {
  const { image, document, media, extracted } = facts;
  const picture = pictureOf(facts);
  const shown = picture && {
    width: picture.width,
    height: picture.height,
    placeholder: picture.placeholder,
    variants,
  };
  return {
    image: image && shown && { ...shown, takenAt: image.takenAt, camera: image.camera },
    preview: shown && { ...shown, srcset },
    document,
    media,
    text: extracted && { truncated: extracted.truncated ?? false },
  };
}

/** For history entries and events, which would each repeat the placeholder. */
export const withoutPlaceholder = (file: StowageFile): StowageFile => ({
  ...file,
  image: file.image && { ...file.image, placeholder: '' },
  preview: file.preview && { ...file.preview, placeholder: '' },
});
