import { Problem, quote } from '../../contract/problem.js';

const ISO =
  /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:Z|([+-])([01]\d|2[0-3])(?::?([0-5]\d))?)?)?)?)?$/i;

/** ISO 8601, in UTC unless it has an offset. `Date.parse` would take local time, and 30 February. */
export function parseDate(text: string): number | undefined {
  const match = ISO.exec(text);
  if (!match) return undefined;
  const [
    ,
    year,
    month = '01',
    day = '01',
    hour = '00',
    minute = '00',
    second = '00',
    fraction = '',
  ] = match;
  const [sign, offsetHours = 0, offsetMinutes = 0] = match.slice(8);
  const stamp = `${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction.padEnd(3, '0').slice(0, 3)}Z`;
  const time = Date.parse(stamp);
  if (Number.isNaN(time) || new Date(time).toISOString() !== stamp) return undefined;
  return (
    time - (sign === '-' ? -1 : 1) * (Number(offsetHours) * 60 + Number(offsetMinutes)) * 60_000
  );
}

/** The same for a field of a request. */
export function timeIn(text: string, param: string): number {
  const time = parseDate(text);
  if (time !== undefined && time >= 0) return time;
  throw new Problem(
    'invalid_request',
    `${param} must be a time in ISO 8601 from 1970 on, not ${quote(text)}.`,
    { param },
  );
}
