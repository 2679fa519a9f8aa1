import { boxIn, primaryProperties } from '../lib/content/image/formats/heif.js';

export const TILE = 512;

const number = (bytes: number, value: number): Buffer =>
  Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');

function box(type: string, ...parts: (Buffer | string)[]): Buffer {
  const data = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([number(4, data.length + 8), Buffer.from(type), data]);
}

/**
 * A HEIC made of tiles, as phones write it and as `heif-enc` cannot. `tileAt` gives each as a HEIC
 * of its own, and all have to be encoded alike.
 */
export function heicGrid(
  width: number,
  height: number,
  tileAt: (column: number, row: number) => Buffer,
): Buffer {
  const [columns, rows] = [Math.ceil(width / TILE), Math.ceil(height / TILE)];
  const tiles = Array.from({ length: columns * rows }, (_, at) =>
    tileAt(at % columns, Math.floor(at / columns)),
  );
  const grid = Buffer.concat([
    Buffer.of(0, 0, rows - 1, columns - 1),
    number(2, width),
    number(2, height),
  ]);
  const items = [grid, ...tiles.map((tile) => boxIn(tile, 'mdat') ?? Buffer.alloc(0))];
  const settings = primaryProperties(tileAt(0, 0)).find(({ type }) => type === 'hvcC')?.data ?? '';
  const [version0, id] = [number(4, 0), (at: number): Buffer => number(2, at + 1)];
  const size = (across: number, down: number): Buffer =>
    box('ispe', version0, number(4, across), number(4, down));

  function header(dataAt: number): Buffer {
    const places = items.flatMap(({ length }, at) => {
      dataAt += length;
      return [id(at), number(4, 1), number(4, dataAt - length), number(4, length)];
    });
    const names = items.map((_, at) =>
      box('infe', Buffer.of(2, 0, 0, at ? 1 : 0), id(at), number(2, 0), at ? 'hvc1\0' : 'grid\0'),
    );
    const links = items.flatMap((_, at) => [id(at), at ? Buffer.of(2, 0x81, 2) : Buffer.of(1, 3)]);
    return Buffer.concat([
      box('ftyp', 'heic', version0, 'mif1heic'),
      box(
        'meta',
        version0,
        box('hdlr', number(8, 0), 'pict', Buffer.alloc(13)),
        box('pitm', version0, id(0)),
        box('iloc', version0, Buffer.of(0x44, 0), number(2, items.length), ...places),
        box('iinf', version0, number(2, items.length), ...names),
        box(
          'iref',
          version0,
          box('dimg', id(0), number(2, tiles.length), ...tiles.map((_, at) => id(at + 1))),
        ),
        box(
          'iprp',
          box('ipco', box('hvcC', settings), size(TILE, TILE), size(width, height)),
          box('ipma', version0, number(4, items.length), ...links),
        ),
      ),
    ]);
  }
  return Buffer.concat([header(header(0).length + 8), box('mdat', ...items)]);
}
