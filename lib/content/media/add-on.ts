/** It holds decoders under the GPL, so it is there only if the operator has installed it. */
export const POSTER_PACKAGE = '@napi-rs/webcodecs';
