const dates = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export const formatDate = (iso: string): string => dates.format(new Date(iso));

export const formatCount = (count: number): string => count.toLocaleString();

export const filesLabel = (count: number): string =>
  `${formatCount(count)} ${count === 1 ? 'file' : 'files'}`;

export function formatSize(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log10(Math.max(bytes, 1)) / 3));
  const amount = (bytes / 1000 ** power).toLocaleString(undefined, { maximumFractionDigits: 1 });
  return `${amount} ${['B', 'KB', 'MB', 'GB', 'TB'][power]}`;
}

export function formatValue(value: unknown): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value)) return value.map(formatValue).join(', ');
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export const splitTags = (text: string): string[] =>
  text
    .split(',')
    .map((tag) => tag.trim())
    .filter(Boolean);

/** As a player shows it: `3:07`, or `1:02:03`. */
export function formatDuration(duration: number): string {
  const seconds = Math.round(duration);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  const padded = (part: number): string => String(part).padStart(2, '0');
  return `${hours ? `${hours}:${padded(minutes)}` : minutes}:${padded(seconds % 60)}`;
}

export const PLACE_NAMES = {
  ready: 'Files',
  pending: 'Waiting',
  rejected: 'Refused',
  trash: 'Trash',
  spaces: 'Spaces',
};
