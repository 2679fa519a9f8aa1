// HEIC and AVIF are trees of boxes (ISO 14496-12), whose `meta` box lists items and their properties.

export interface Box {
  type: string;
  /** A view of the file's bytes. */
  data: Buffer;
  isCutOff: boolean;
}

export function* boxesIn(bytes: Buffer): Generator<Box> {
  for (let at = 0; at + 8 <= bytes.length;) {
    const stated = bytes.readUInt32BE(at);
    const isLong = stated === 1 && at + 16 <= bytes.length;
    const size = isLong ? Number(bytes.readBigUInt64BE(at + 8)) : stated || bytes.length - at;
    if (size < 8) return;
    yield {
      type: bytes.toString('latin1', at + 4, at + 8),
      data: bytes.subarray(at + (isLong ? 16 : 8), at + size),
      isCutOff: at + size > bytes.length,
    };
    at += size;
  }
}

export function boxIn(bytes: Buffer | undefined, wanted: string): Buffer | undefined {
  for (const { type, data } of bytes ? boxesIn(bytes) : []) if (type === wanted) return data;
  return undefined;
}

/** The boxes inside `meta`, past its version and flags. */
export const metaOf = (file: Buffer): Buffer | undefined => boxIn(file, 'meta')?.subarray(4);

/** Gives the big-endian numbers of a box one after another, each of so many bytes. */
export function numbersIn(data: Buffer): (length: number) => number {
  let at = 0;
  return (length) => {
    at += length;
    if (length === 8) return Number(data.readBigUInt64BE(at - 8));
    return length === 0 ? 0 : data.readUIntBE(at - length, length);
  };
}

/** Those of the picture that is shown. Its thumbnail, depth map and gain map have their own. */
export function primaryProperties(file: Buffer): Box[] {
  const meta = metaOf(file);
  const [primary, group] = [boxIn(meta, 'pitm'), boxIn(meta, 'iprp')];
  const [list, links] = [boxIn(group, 'ipco'), boxIn(group, 'ipma')];
  if (!primary || !list || !links) return [];
  const properties = [...boxesIn(list)];
  const next = numbersIn(links);
  const [version, flags] = [next(1), next(3)];
  for (let left = next(4); left > 0; left--) {
    const id = next(version === 0 ? 2 : 4);
    const places = Array.from({ length: next(1) }, () =>
      flags & 1 ? next(2) & 0x7fff : next(1) & 0x7f,
    );
    if (id === primary.readUIntBE(4, primary[0] === 0 ? 2 : 4))
      return places.flatMap((place) => properties[place - 1] ?? []);
  }
  return [];
}

export interface Item {
  type: string;
  /** What follows the type: its name and, for `mime`, its media type and any compression. */
  labels: string[];
  /** Views of the file's bytes, in order. Undefined where it is made of other items. */
  pieces?: Buffer[];
}

function piecesById(file: Buffer, meta: Buffer | undefined): Map<number, Buffer[] | undefined> {
  const pieces = new Map<number, Buffer[] | undefined>();
  const places = boxIn(meta, 'iloc');
  if (!places) return pieces;
  const next = numbersIn(places);
  const [version, , sizes] = [next(1), next(3), next(2)];
  const [offsetSize = 0, lengthSize = 0, baseSize = 0, indexSize = 0] = [12, 8, 4, 0].map(
    (shift) => (sizes >> shift) & 15,
  );
  const idSize = version < 2 ? 2 : 4;
  for (let left = next(idSize); left > 0; left--) {
    const [id, method, , base] = [
      next(idSize),
      version > 0 ? next(2) & 15 : 0,
      next(2),
      next(baseSize),
    ];
    const within = [file, boxIn(meta, 'idat')][method];
    const extents = Array.from({ length: Math.min(next(2), places.length) }, () => {
      const [, offset, length] = [
        next(version > 0 ? indexSize : 0),
        next(offsetSize),
        next(lengthSize),
      ];
      return (
        within?.subarray(base + offset, length ? base + offset + length : undefined) ??
        Buffer.alloc(0)
      );
    });
    pieces.set(id, within && extents);
  }
  return pieces;
}

export function itemsOf(file: Buffer): Item[] {
  const meta = metaOf(file);
  const list = boxIn(meta, 'iinf');
  const pieces = piecesById(file, meta);
  return [...boxesIn(list?.subarray(list[0] === 0 ? 6 : 8) ?? Buffer.alloc(0))].map(({ data }) => {
    const idSize = data[0] === 3 ? 4 : 2;
    return {
      type: data.toString('latin1', 6 + idSize, 10 + idSize),
      labels: data.toString('latin1', 10 + idSize).split('\0'),
      pieces: pieces.get(data.readUIntBE(4, idSize)),
    };
  });
}
