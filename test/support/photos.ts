import { quadrants } from './images.js';

export const XMP =
  '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">' +
  '<rdf:Description xmlns:e="http://ns.adobe.com/exif/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/" e:GPSLatitude="36,31.626N" dc:source="kept">' +
  '<e:GPSLongitude>6,17.316W</e:GPSLongitude></rdf:Description></rdf:RDF></x:xmpmeta>';

/** On its side, with a camera, a time, and a position in EXIF and in XMP. */
export const located = (format) =>
  quadrants()
    .withMetadata({ orientation: 6 })
    .withExifMerge({
      IFD0: { Make: 'Apple', Model: 'iPhone 17' },
      IFD2: { DateTimeOriginal: '2026:05:01 12:30:00' },
      IFD3: { GPSLatitudeRef: 'N', GPSLatitude: '36/1 31/1 3756/100' },
    })
    .withXmp(XMP)
    .toFormat(format)
    .toBuffer();

/** Whether the seconds of that latitude are anywhere in the bytes, in either byte order, or its minutes as XMP writes them. */
export const showsPosition = (bytes) =>
  ['ac0e000064000000', '00000eac00000064', 'ab03000019000000', '000003ab00000019'].some((hex) =>
    bytes.includes(Buffer.from(hex, 'hex')),
  ) || /31\.626|17\.316/.test(bytes.toString('latin1'));

export function segment(marker, ...parts) {
  const data = Buffer.concat(parts.map((part) => Buffer.from(part, 'latin1')));
  return Buffer.concat([
    Buffer.of(0xff, marker, (data.length + 2) >> 8, (data.length + 2) & 255),
    data,
  ]);
}

export const withSegments = (jpeg, ...segments) =>
  Buffer.concat([jpeg.subarray(0, 2), ...segments, jpeg.subarray(2)]);
