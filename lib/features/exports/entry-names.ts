const RESERVED = /^(con|prn|aux|nul|conin\$|conout\$|com[\d¹²³]|lpt[\d¹²³])\s*(\.|$)/i;
/** Most file systems stop at 255 bytes. This leaves room for a number. */
const LONGEST_STEP = 240;

const clip = (text: string, bytes: number): string =>
  new TextDecoder('utf-8', { ignoreBOM: true }).decode(Buffer.from(text).subarray(0, bytes), {
    stream: true,
  });

/** A name that Windows, macOS and Linux all allow, as its stem and its extension. */
function portable(name: string, isFolder: boolean): [stem: string, extension: string] {
  const safe = name.replace(/[<>:"/\\|?*\p{Cc}]/gu, '_').replace(/[. ]$/, '_') || '_';
  const allowed = RESERVED.test(safe) ? `_${safe}` : safe;
  const extension = isFolder ? '' : (/(?<=.)\.[^.]{1,12}$/u.exec(allowed)?.[0] ?? '');
  const stem = clip(
    allowed.slice(0, allowed.length - extension.length),
    LONGEST_STEP - Buffer.byteLength(extension),
  );
  return [extension ? stem : stem.replace(/[. ]$/, '_'), extension];
}

/** Gives each file a path in the archive that is safe to unpack and differs from all before it. */
export function createEntryNamer(): (folder: string, name: string) => string {
  const taken = new Map<string, number>();
  const folders = new Map<string, string>([['', '']]);
  const keyOf = (path: string): string => path.toUpperCase().toLowerCase().normalize('NFC');

  function allot(parent: string, name: string, isFolder: boolean): string {
    const [stem, extension] = portable(name, isFolder);
    const wanted = parent + stem + extension;
    let [path, number] = [wanted, taken.get(keyOf(wanted)) ?? 1];
    while (taken.has(keyOf(path))) path = `${parent}${stem} (${++number})${extension}`;
    taken.set(keyOf(path), 1).set(keyOf(wanted), number);
    return path;
  }

  function folderPath(folder: string): string {
    const known = folders.get(folder);
    if (known !== undefined) return known;
    const slash = folder.lastIndexOf('/');
    const path = `${allot(folderPath(folder.slice(0, Math.max(slash, 0))), folder.slice(slash + 1), true)}/`;
    folders.set(folder, path);
    return path;
  }

  return (folder, name) => allot(folderPath(folder), name, false);
}
