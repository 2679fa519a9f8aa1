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
