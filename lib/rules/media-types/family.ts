/** `image/` for `image/png`. */
export const familyOf = (type: string): string => type.slice(0, type.indexOf('/') + 1);

/** An entry of an `accept` list: a type, a family with `*`, or an extension. */
export const ACCEPT_ENTRY = /^(\*\/\*|[\w.+-]+\/(\*|[\w.+-]+)|(\.[\w+-]+)+)$/;

/** A browser would run these, on the CDN's origin, if it showed them. */
export const isActive = (type: string): boolean =>
  /html$|[/+]xml$|xslt?$|^multipart\/|^message\//.test(type);

const EXECUTABLES = [
  'application/x-msdownload',
  'application/x-elf',
  'application/x-mach-binary',
  'application/x-msi',
  'application/x-sh',
  'application/java-vm',
  'application/wasm',
  'application/x.ms.shortcut',
];
export const isExecutable = (type: string): boolean => EXECUTABLES.includes(type);
