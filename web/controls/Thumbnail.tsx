import type { JSX } from 'preact';
import type { StowageFile } from '../../client/index.js';

/** The placeholder shows at once, and the thumbnail fades in over it. Other files show their extension. */
export function Thumbnail({ file }: { file: StowageFile }): JSX.Element {
  const { preview, name, type } = file;
  if (!preview) {
    const family =
      type === 'application/pdf'
        ? 'pdf'
        : /sheet|csv|excel/.test(type)
          ? 'sheet'
          : type.split('/')[0];
    return (
      <span
        class="thumbnail"
        data-family={family}
        data-label={/\.(\w{1,4})$/.exec(name)?.[1] ?? 'file'}
        aria-hidden="true"
      />
    );
  }
  const { thumb } = preview.variants;
  // A document is known by the top of its page.
  const { x, y } = file.focus ?? { x: 0.5, y: file.document ? 0 : 0.5 };
  return (
    <span class="thumbnail picture" aria-hidden="true">
      <img class="placeholder" src={preview.placeholder} alt="" />
      {thumb && (
        <img
          class="sharp"
          src={thumb}
          style={{ objectPosition: `${100 * x}% ${100 * y}%` }}
          alt=""
          loading="lazy"
          onLoad={({ currentTarget }) =>
            currentTarget.parentElement?.setAttribute('data-loaded', '')
          }
        />
      )}
    </span>
  );
}
