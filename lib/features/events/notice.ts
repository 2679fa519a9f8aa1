import type { StowageEvent } from '../../contract/event.js';
import type { HistoryEntry } from '../../platform/catalog/history.js';
import { iso, type FileRecord } from '../../rules/file/record.js';

export const fileEvent = (file: FileRecord, entry: HistoryEntry): StowageEvent => ({
  id: `evt_${file.id}_${entry.version}`,
  type: `file.${entry.action}`,
  timestamp: iso(entry.at),
  data: { ...entry.file, space: file.spaceName, changes: entry.changes },
});
