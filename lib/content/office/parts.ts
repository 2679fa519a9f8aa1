import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import { MiB } from '../../contract/limits.js';
import { startClock, type TextWriter } from '../kind/text.js';
import type { Archive } from './archive.js';

/** A small archive can inflate to gigabytes. */
const MOST_XML_BYTES = 256 * MiB;
/** The parser holds all of a text or a tag until that ends. */
const LONGEST_WITHOUT_TAG = 16 * MiB;
const DEEPEST = 500;

export type Attributes = Record<string, string | undefined>;

/** Elements come without their prefix. `parent` is the element around one, or around a text. */
export interface Listener {
  /** Elements to pass over, with all that is in them. */
  skips?: string[];
  open?(name: string, attributes: Attributes, parent: string): void;
  text?(text: string, parent: string): void;
  close?(name: string): void;
}

/** The XML files of an office file, and the text that has been found in them. */
export interface Parts {
  writer: TextWriter;
  /** Streams one through the listener. It stops once the writer is full, or the file has used up its limits. */
  parse(path: string | undefined, listener: Listener): Promise<void>;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** An attribute that has a prefix, whichever that is. */
export function prefixed(attributes: Attributes, name: string): string | undefined {
  for (const key in attributes) if (key.endsWith(`:${name}`)) return attributes[key];
  return undefined;
}

/** saxes knows no entities but XML's own five, so none can be made to grow. */
function parserFor({
  skips = [],
  open,
  text,
  close,
}: Listener): Pick<SaxesParser<{ xmlns: false; position: false }>, 'write'> {
  const parser = new SaxesParser({ xmlns: false, position: false });
  const path: string[] = [];
  let skippedFrom = Infinity;
  parser.on('opentag', (tag) => {
    const name = withoutPrefix(tag.name);
    if (path.length > DEEPEST) throw new Error('it is nested too deeply');
    if (path.length < skippedFrom && skips.includes(name)) skippedFrom = path.length;
    if (path.length < skippedFrom) open?.(name, tag.attributes, path.at(-1) ?? '');
    path.push(name);
  });
  const onText = (content: string): void =>
    void (path.length <= skippedFrom && text?.(content, path.at(-1) ?? ''));
  parser.on('text', onText);
  parser.on('cdata', onText);
  parser.on('closetag', () => {
    const name = path.pop() ?? '';
    if (path.length < skippedFrom) close?.(name);
    if (path.length === skippedFrom) skippedFrom = Infinity;
  });
  return parser;
}

const CHARSETS_BY_FIRST_BYTE: Record<number, string> = { 0xff: 'utf-16le', 0xfe: 'utf-16be' };

export function partsOf(archive: Archive, writer: TextWriter): Parts {
  const clock = startClock();
  let parsedBytes = 0;
  return {
    writer,
    async parse(path, listener) {
      if (path === undefined || writer.isFull()) return;
      const parser = parserFor(listener);
      let sinceTag = 0;
      let decoder: TextDecoder | undefined;
      for await (const bytes of archive.read(path)) {
        decoder ??= new TextDecoder(CHARSETS_BY_FIRST_BYTE[bytes[0] ?? 0]);
        parser.write(decoder.decode(bytes, { stream: true }));
        parsedBytes += bytes.length;
        sinceTag = bytes.includes('<') ? 0 : sinceTag + bytes.length;
        if (parsedBytes > MOST_XML_BYTES || sinceTag > LONGEST_WITHOUT_TAG || clock.isUp())
          writer.giveUp();
        if (writer.isFull()) return;
      }
    },
  };
}

export interface Link {
  id?: string;
  /** The last step of its type's URL, such as `worksheet`. */
  role: string;
  path: string;
}

/** The parts that one part of a Microsoft Office file points to. The archive itself is ''. */
export async function linksOf(parts: Parts, from: string): Promise<Link[]> {
  const links: Link[] = [];
  const folder = posix.dirname(from);
  await parts.parse(posix.join(folder, '_rels', `${posix.basename(from)}.rels`), {
    open(_, { Id, Type, Target }) {
      if (Type && Target)
        links.push({
          id: Id,
          role: posix.basename(Type),
          path: posix.resolve('/', folder, Target).slice(1),
        });
    },
  });
  return links;
}

export const pathOf = (links: Link[], role: string): string | undefined =>
  links.find((link) => link.role === role)?.path;

/** The text of the first element of that name. */
export async function valueIn(
  parts: Parts,
  path: string | undefined,
  name: string,
): Promise<string | undefined> {
  let value: string | undefined;
  await parts.parse(path, { text: (text, parent) => void (parent === name && (value ??= text)) });
  return value;
}
