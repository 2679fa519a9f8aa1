import { dirname, join } from 'node:path';

/** The path of a file that the build has put beside the inspector's program. */
export const assetPath = (...steps: string[]): string =>
  join(dirname(process.argv[1] ?? ''), ...steps);
