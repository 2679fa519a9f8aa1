/** Properties such as `exif:GPSLatitude`, and those of drones, such as `drone-dji:GpsLongtitude`. */
const NAME = '[\\w.-]{1,40}:(?:gps\\w{0,40}|\\w{0,40}(?:latitude|longt?itude)\\w{0,20})';
const PROPERTY = new RegExp(`\\s(${NAME})\\s{0,20}=\\s{0,20}(["'])|<(${NAME})(?=[\\s/>])`, 'gi');

/** Says why a position has to stay in a file. */
export class Irremovable extends Error {}

function endOfElement(text: string, name: string, start: number): number {
  const tagEnd = text.indexOf('>', start);
  if (tagEnd < 0 || text[tagEnd - 1] === '/') return tagEnd;
  const closing = text.indexOf(`</${name}`, tagEnd);
  return closing < 0 ? closing : text.indexOf('>', closing);
}

/** Writes spaces over every property of a position, which leaves the XML whole and of the same length. True if there was one. */
export function blankXmp(xmp: Buffer): boolean {
  const text = xmp.toString('latin1');
  if (text.includes('G\0P\0S\0L\0')) throw new Irremovable('its XMP is not in UTF-8');
  const search = new RegExp(PROPERTY);
  let found = false;
  for (let match; (match = search.exec(text)); found = true) {
    const [, , quote = '', element] = match;
    const end = element
      ? endOfElement(text, element, match.index)
      : text.indexOf(quote, search.lastIndex);
    if (end < 0) throw new Irremovable('its XMP is damaged');
    xmp.fill(' ', match.index, end + 1);
    search.lastIndex = end + 1;
  }
  return found;
}
