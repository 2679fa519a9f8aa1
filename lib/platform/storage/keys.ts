import { derivedOf } from '../../rules/file/facts.js';
import { isId } from '../../rules/file/ids.js';
import { isStored, type FileRecord } from '../../rules/file/record.js';
import { revisionsOf } from '../../rules/file/revisions.js';

/** Every object key. They are made of ids alone, never of a user's text. */
interface Owned {
  space: string;
  id: string;
}

export const incomingKey = ({ space, id }: Owned): string => `${space}/${id}`;

export const privatePrefix = ({ space, id }: Owned): string => `private/${space}/${id}/`;
export const publicPrefix = ({ id }: Pick<Owned, 'id'>): string => `public/${id}/`;
export const exportPrefix = ({ space, id }: Owned): string => `exports/${space}/${id}/`;

export const indexKey = (space: string, name: string): string => `search/${space}/${name}`;

export const originalKey = (file: Owned, objectName: string): string =>
  privatePrefix(file) + objectName;
export const publicKey = (file: Owned, objectName: string): string =>
  publicPrefix(file) + objectName;
export const exportKey = (job: Owned, objectName: string): string => exportPrefix(job) + objectName;

/** It begins with the original's key, so erasing by that prefix takes the derived objects too. */
export const derivedKey = (file: Owned, objectName: string, name: string): string =>
  `${originalKey(file, objectName)}.${name}`;

/** The keys of the checked objects that a record points to: the original, what is derived from it, and earlier revisions. */
export function checkedKeys(file: FileRecord): string[] {
  if (file.view === 'pending')
    return file.reviewBy && file.upload.from
      ? [originalKey(file, file.upload.from.objectName)]
      : [];
  if (!isStored(file)) return [];
  return [
    ...revisionsOf(file).map(({ objectName }) => originalKey(file, objectName)),
    ...derivedOf(file).map((name) => derivedKey(file, file.objectName, name)),
  ];
}

/** Where the CDN may have a space's objects from, its public copies aside. */
export const spacePrefixes = (space: string): string[] => [
  `private/${space}/`,
  `exports/${space}/`,
];

export type ObjectPlace =
  | { area: 'private' | 'exports'; space: string; id: string; leaf: string }
  | { area: 'public'; id: string; leaf: string };

const SPACE = /^[\w-]{20}$/;

export function parseKey(key: string): ObjectPlace | undefined {
  const [area, ...steps] = key.split('/');
  const [space = '', id = '', leaf = '', extra] = area === 'public' ? ['', ...steps] : steps;
  if (extra !== undefined || !isId(id) || !/^\w[\w.-]{0,100}$/.test(leaf)) return undefined;
  if (area === 'public') return { area, id, leaf };
  return (area === 'private' || area === 'exports') && SPACE.test(space)
    ? { area, space, id, leaf }
    : undefined;
}

/** A key's last step, and all before it. */
export function splitKey(key: string): { prefix: string; leaf: string } {
  const start = key.lastIndexOf('/') + 1;
  return { prefix: key.slice(0, start), leaf: key.slice(start) };
}

export function parseIncomingKey(key: string): Owned | undefined {
  const [space = '', id = '', extra] = key.split('/');
  return extra === undefined && SPACE.test(space) && isId(id) ? { space, id } : undefined;
}

export function parseIndexKey(key: string): { space: string; name: string } | undefined {
  const [area, space = '', name = '', extra] = key.split('/');
  return area === 'search' && extra === undefined && SPACE.test(space)
    ? { space, name }
    : undefined;
}
