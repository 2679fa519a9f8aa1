import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findRoot(folder: string): string {
  if (existsSync(join(folder, 'serverless.yml'))) return folder;
  if (dirname(folder) === folder)
    throw new Error('The Stowage package is incomplete: it has no serverless.yml.');
  return findRoot(dirname(folder));
}

const root = findRoot(dirname(fileURLToPath(import.meta.url)));

/** A path inside the checkout, or inside the installed package. */
export const inPackage = (...steps: string[]): string => join(root, ...steps);

/**
 * Where the parts of a function that load on demand lie, beside its `<name>.mjs`. The folder must not
 * be called `<name>`: Lambda would try to import it in place of the handler.
 */
export const chunkFolder = (name: string): string => `${name}-chunks`;

/** The bundle that a function starts its inspector process from, if it has one. */
export const inspectorName = (name: string): string => `${name}-inspector`;

/** The licences of the packages that are bundled into a function. */
export const licencesName = (name: string): string => `${name}-licences.txt`;

export const packageVersion = (): string =>
  (JSON.parse(readFileSync(inPackage('package.json'), 'utf8')) as { version: string }).version;

/** Something that the operator has to put right. It is shown without a stack trace. */
export class SetupError extends Error {}
