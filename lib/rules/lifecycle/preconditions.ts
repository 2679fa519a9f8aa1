import type { View } from '../../contract/file.js';
import { Problem } from '../../contract/problem.js';
import { etagOf, isLive, isStored, revisionOf, type FileRecord } from '../file/record.js';
import { wrongState } from './phase.js';

/** What a caller last saw of a file. A change is made only if that is still so. */
export interface Preconditions {
  ifMatch?: string;
  ifRevision?: number;
  ifView?: View;
}

function hasEtag(file: FileRecord, ifMatch: string): boolean {
  const tags = ifMatch.split(',').map((tag) => tag.trim().replace(/^W\//, '').replaceAll('"', ''));
  return tags.includes('*') || tags.includes(String(file.version));
}

/** The refusal where the file has moved on. */
export function unmetPrecondition(
  file: FileRecord,
  { ifMatch, ifRevision, ifView }: Preconditions,
): Problem | undefined {
  if (ifView !== undefined && isLive(file) && file.view !== ifView)
    return wrongState(file, `it is not in the view "${ifView}", and was left alone`);
  if (ifMatch !== undefined && !hasEtag(file, ifMatch)) {
    const detail = `The file has changed: its ETag is now ${etagOf(file)}.`;
    return new Problem('version_mismatch', detail, { param: 'If-Match' });
  }
  if (ifRevision !== undefined && isStored(file) && revisionOf(file) !== ifRevision) {
    const detail = `The file is at revision ${revisionOf(file)}, not ${ifRevision}.`;
    return new Problem('version_mismatch', detail, { param: 'ifRevision' });
  }
  return undefined;
}
