export interface Picked {
  file: File;
  /** Inside the folder that was picked or dropped. */
  folder: string;
}

export const fromPicker = (files: Iterable<File>): Picked[] =>
  [...files].map((file) => ({ file, folder: file.webkitRelativePath.replace(/\/?[^/]*$/, '') }));

async function within(entry: FileSystemEntry, folder: string): Promise<Picked[]> {
  if (entry.isFile)
    return [
      {
        file: await new Promise((resolve, reject) =>
          (entry as FileSystemFileEntry).file(resolve, reject),
        ),
        folder,
      },
    ];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found: Picked[] = [];
  // A reader gives a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) =>
      reader.readEntries(resolve, reject),
    );
    if (entries.length === 0) return found;
    for (const inner of entries)
      found.push(...(await within(inner, [folder, entry.name].filter(Boolean).join('/'))));
  }
}

/** The items are readable only during the event, so all are taken hold of before anything is awaited. */
export async function fromTransfer(transfer: DataTransfer): Promise<Picked[]> {
  const held = [...transfer.items]
    .filter(({ kind }) => kind === 'file')
    .map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  const lists = await Promise.all(
    held.map(async ({ entry, file }) =>
      entry?.isDirectory ? within(entry, '') : fromPicker(file ? [file] : []),
    ),
  );
  return lists.flat();
}
