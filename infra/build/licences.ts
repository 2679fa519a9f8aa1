import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Metafile } from 'esbuild';
import { inPackage } from '../root.js';

function entryFor(folder: string): string {
  const {
    name,
    version,
    license = 'as below',
  } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<string, string>;
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  return [`== ${name} ${version}: ${license}`, ...texts].join('\n\n');
}

/** The name, version and licence of every package that has code in a bundle, each with its licence's text. */
export function licencesOf({ outputs }: Metafile): string {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .flatMap(
      ([path, { bytesInOutput }]) =>
        (bytesInOutput > 0 && /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]) || [],
    );
  return [...new Set(folders)]
    .sort()
    .map((folder) => `${entryFor(inPackage(folder))}\n`)
    .join('\n');
}
