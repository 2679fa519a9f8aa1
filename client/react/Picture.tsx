/** @jsxImportSource react */
import { useState, type ImgHTMLAttributes, type ReactElement, type ReactNode } from 'react';
import type { StowageFile } from '../index.js';

export interface PictureProps extends Omit<ImgHTMLAttributes<HTMLImageElement>, 'src' | 'srcSet'> {
  file: Pick<StowageFile, 'name' | 'preview'> | undefined;
  /** One of the policy's variants. Without it, the browser chooses among the policy's `widths`, or gets `thumb`. */
  variant?: string;
  /** Shown for a file that has no picture. */
  fallback?: ReactNode;
}

/** An image, a PDF's first page or a film's poster. It keeps its place, and shows a blur until it has loaded. */
export function Picture({
  file,
  variant,
  fallback,
  style,
  onLoad,
  ...attributes
}: PictureProps): ReactElement {
  const [loaded, setLoaded] = useState<string>();
  const preview = file?.preview;
  const src = preview?.variants[variant ?? 'thumb'];
  if (!file || !preview || !src) return <>{fallback}</>;
  // It has to go afterwards, or it would show through a transparent picture.
  const blur = loaded !== src && {
    backgroundImage: `url("${preview.placeholder}")`,
    backgroundSize: 'cover',
  };
  return (
    <img
      alt={file.name}
      loading="lazy"
      width={preview.width}
      height={preview.height}
      {...attributes}
      src={src}
      srcSet={variant ? undefined : preview.srcset}
      style={{
        maxWidth: '100%',
        objectFit: 'cover',
        ...(attributes.height === undefined && { height: 'auto' }),
        ...blur,
        ...style,
      }}
      // A page that was rendered on the server may have loaded it before React listens.
      ref={(image) => void (image?.complete && image.naturalWidth > 0 && setLoaded(src))}
      onLoad={(event) => {
        setLoaded(src);
        onLoad?.(event);
      }}
    />
  );
}
