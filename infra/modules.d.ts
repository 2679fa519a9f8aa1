declare module 'dynalite' {
  import type { Server } from 'node:http';
  export default function dynalite(options: { path: string; createTableMs: number }): Server;
}

declare module '@20minutes/s3rver' {
  import type { RequestListener } from 'node:http';
  export default class S3rver {
    constructor(options: object);
    middleware: unknown[];
    store: unknown;
    configureBuckets(): Promise<unknown>;
    callback(): RequestListener;
    on(name: string, listener: (event: never) => void): void;
  }
}

declare module 'libheif-js/wasm-bundle.js' {
  export interface Failure {
    code: unknown;
    message: string;
  }
  /** `data` is a view of the decoder's memory. */
  export interface Plane {
    data: Uint8Array;
    width: number;
    height: number;
    stride: number;
  }
  const libheif: Record<
    'heif_error_code' | 'heif_colorspace' | 'heif_chroma',
    Record<string, unknown>
  > & {
    heif_context_alloc(): object;
    heif_context_free(context: object): void;
    heif_context_read_from_memory(context: object, bytes: Uint8Array): Failure;
    heif_js_context_get_primary_image_handle(context: object): object | Failure;
    heif_image_handle_release(handle: object): void;
    heif_js_decode_image2(
      handle: object,
      colourSpace: unknown,
      chroma: unknown,
    ): Promise<{ image: object; channels: [Plane] } | Failure>;
    heif_image_release(image: object): void;
  };
  export default libheif;
}

declare module 'bidi-js' {
  export default function bidiFactory(): {
    getEmbeddingLevels(
      text: string,
      direction?: 'ltr' | 'rtl',
    ): { levels: Uint8Array; paragraphs: { level: number }[] };
    getMirroredCharacter(character: string): string | null;
  };
}
