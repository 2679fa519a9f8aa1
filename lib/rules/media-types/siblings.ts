import { extensionOf, typeOfName, UNKNOWN } from './types.js';

const RAW = [
  ...['3fr', 'arw', 'cr2', 'crw', 'dcr', 'dcs', 'dng', 'erf', 'fff', 'gpr', 'iiq', 'k25', 'kdc'],
  ...['mef', 'mos', 'mrw', 'nef', 'nrw', 'orf', 'ori', 'pef', 'raf', 'raw', 'rw2', 'rwl', 'sr2'],
  ...['srf', 'srw', 'x3f'],
];

/** Most of these look like any TIFF, and one maker's marks turn up in another's files. */
export const isRawExtension = (extension: string): boolean => RAW.includes(extension);

const RAW_TYPES = ['cr2', 'arw', 'nef', 'dng', 'orf', 'raf', 'rw2'];
const MP4_SOUND = ['audio/mp4', 'audio/3gpp', 'audio/3gpp2'];
const MP4 = ['video/mp4', 'video/quicktime', 'video/3gpp', 'video/3gpp2', ...MP4_SOUND];
const MATROSKA_SOUND = ['audio/webm', 'audio/x-matroska'];
const ASF_SOUND = ['audio/x-ms-asf', 'audio/x-ms-wma'];
const JAVA_ARCHIVES = [
  'application/zip',
  'application/java-archive',
  'application/vnd.android.package-archive',
  'application/x-xpinstall',
];

/**
 * Extensions, and the types beside the registered one that real files with them have. An entry with
 * a dot stands for that extension's type.
 */
const SIBLINGS: Record<string, string[]> = {
  'mp4 m4v mov qt 3gp 3gpp 3g2 f4v f4p m4p': MP4,
  'm4a m4b m4r f4a f4b aac 3ga': [...MP4_SOUND, 'audio/aac'],
  'webm mkv': ['video/webm', 'video/x-matroska', ...MATROSKA_SOUND],
  'weba mka': MATROSKA_SOUND,
  'ogg ogv ogm ogx': ['video/ogg', 'audio/ogg', 'application/ogg'],
  'asf wmv': ['video/x-ms-asf', 'video/x-ms-wmv', 'application/vnd.ms-asf', ...ASF_SOUND],
  wma: ASF_SOUND,
  flv: ['audio/x-flv'],
  'mpg mpeg vob mod tod ts mts m2ts m2t': ['video/mpeg', 'video/mp2t'],
  amr: ['audio/3gpp'],
  ra: ['audio/x-pn-realaudio', '.rm'],
  mpc: ['audio/x-musepack'],
  xm: ['audio/x-xm'],
  s3m: ['audio/x-s3m'],

  'heic heif hif heics heifs avif avifs': ['image/heic', 'image/avif'],
  'jp2 jpx jpf j2k': ['image/jp2', 'image/jpx', 'image/j2c'],
  'jxr wdp': ['image/vnd.ms-photo'],
  mj2: ['image/mj2'],
  pgp: ['text/plain'],
  svgz: ['application/gzip'],
  'ai ait': ['application/pdf', 'application/postscript'],
  'ttf otf': ['font/ttf', 'font/otf'],

  'doc dot': ['application/rtf', '.docx'],
  xls: ['.xlsx'],
  'ppt pps': ['.pptx', '.ppsx'],
  'dotx dotm docm': ['.docx', '.docm'],
  'xltx xltm xlsm': ['.xlsx', '.xlsm'],
  'potx potm ppsx ppsm pptm': ['.pptx', '.pptm'],

  'zip jar war ear apk xpi': JAVA_ARCHIVES,
  'epub vsdx 3mf': ['application/zip'],
  blend: ['application/gzip', 'application/zstd'],
  dmg: ['application/x-bzip2', 'application/x-xz'],

  // Only here does a program or a page belong under another name than its type's.
  'so ko appimage': ['application/x-elf'],
  dylib: ['application/x-mach-binary'],
  'py rb pl php bash zsh ksh fish lua r ts': ['application/x-sh'],
  'php vue svelte jsp asp aspx erb hbs ejs twig': ['text/html'],
};

/** Every type that a real file of this name is known to have. */
export function typesOfName(name: string): string[] {
  const extension = extensionOf(name);
  const siblings = Object.entries(SIBLINGS)
    .filter(([extensions]) => extensions.split(' ').includes(extension))
    .flatMap(([, types]) => types.map((type) => (type.startsWith('.') ? typeOfName(type) : type)));
  const raw = isRawExtension(extension)
    ? [`image/x-raw-${extension}`, ...RAW_TYPES.map((other) => typeOfName(`.${other}`))]
    : [];
  return [typeOfName(name), ...siblings, ...raw].filter((type) => type !== UNKNOWN);
}
