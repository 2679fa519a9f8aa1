// Fails where folders import each other, directly or by way of others. Type imports count too.
// Usage: node infra/check-folders.js FOLDER…
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import ts from 'typescript';

/** @param {string} path @returns {string} */
const withoutExtension = (path) => path.replace(/\.[jt]sx?$/, '');

/** @param {string} folder @returns {string[]} */
const sourcesIn = (folder) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => /\.[jt]sx?$/.test(path) && !path.startsWith(`dist${sep}`))
    .map((path) => posix.join(folder, ...path.split(sep)));

/** @param {string} file @returns {string[]} */
const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(file), fileName));

/**
 * The two neighbours that an import connects: the folders, or files, where the two paths part.
 * A folder's name ends in `/`.
 * @param {string} from @param {string} to @returns {[string, string]}
 */
function neighbours(from, to) {
  const [a = [], b = []] = [from, to].map((path) => withoutExtension(path).split(/(?<=\/)/));
  const depth = a.findIndex((step, at) => step !== b[at]) + 1;
  return [a.slice(0, depth).join(''), b.slice(0, depth).join('')];
}

/**
 * From each neighbour, those that it imports, each with one import that shows it.
 * @type {Map<string, Map<string, string>>}
 */
const edges = new Map();
for (const file of process.argv.slice(2).flatMap(sourcesIn)) {
  for (const imported of importsOf(file)) {
    const [from, to] = neighbours(file, imported);
    if (!edges.has(from)) edges.set(from, new Map());
    edges.get(from)?.set(to, `${file} imports ${imported}`);
  }
}

/** The imports of the shortest ring through `start`. @param {string} start @returns {string[] | undefined} */
function ringThrough(start) {
  /** @type {Map<string, string[]>} */
  const reached = new Map([[start, []]]);
  // A map is iterated in the order of insertion, so this is a breadth-first search.
  for (const [from, way] of reached) {
    for (const [to, shownBy] of edges.get(from) ?? []) {
      if (to === start) return [...way, shownBy];
      if (!reached.has(to)) reached.set(to, [...way, shownBy]);
    }
  }
  return undefined;
}

for (const folder of [...edges.keys()].filter((name) => name.endsWith('/'))) {
  const ring = ringThrough(folder);
  if (!ring) continue;
  console.error(`${folder} is imported by what it imports:\n  ${ring.join('\n  ')}`);
  process.exitCode = 1;
}
