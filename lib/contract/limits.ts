export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** The limits of the public contract. Lengths count code points. */
export const limits = {
  fileBytes: 20 * GiB,
  /** S3's ceiling for one PUT, POST or copy. */
  singleRequestBytes: 5 * GiB,
  defaultPutBytes: 100 * MiB,
  filesPerCall: 100,
  inlineBytes: 4 * MiB,
  dataUriBytes: MiB,
  nameLength: 255,
  folderLength: 512,
  tags: 20,
  tagLength: 64,
  metaBytes: 8 * KiB,
  metaLevels: 4,
  filterLength: 4096,
  filterTests: 50,
  filterLevels: 16,
  searchLength: 512,
  sortFields: 5,
  sortLength: 4096,
  /** The values in a JSON body, those inside metadata aside. */
  bodyValues: 20_000,
  /** All the text fields of an inline form together. */
  formFieldBytes: 64 * KiB,
  pageSize: 200,
  /** How far `page` reaches, and how many rows are ever sorted in memory. */
  rows: 10_000,
  /** Decoded, in all frames together. Phones take 200 million. */
  pixels: 270_000_000,
  renditionPixels: 120_000_000,
  decodeBytes: 256 * MiB,
  renditionSide: 4096,
  /** Of a file's extracted text, as UTF-8. As JSON it has to fit in Lambda's 6 MB. */
  textBytes: 2 * MiB,
  titleLength: 255,
  widths: 12,
  revisions: 20,
  /** Ten years. */
  expirySeconds: 3650 * 24 * 3600,
  jobsAtOnce: 10,
  jobFailures: 100,
  linkSeconds: 7 * 24 * 3600,
  waitSeconds: 20,
  exportRows: 1_000_000,
  exportColumns: 50,
  pdfRows: 10_000,
  zipFiles: 10_000,
  zipBytes: 10 * GiB,
  /** As JSON. A DynamoDB item holds 400 KB. */
  exportRequestBytes: 380 * KiB,
  /** These three are of one space. An export is kept for a day. */
  exportsAtOnce: 10,
  exportsKept: 500,
  exportBytesKept: 50 * GiB,
  /** Of one file, beside its named variants. Beyond either, the oldest make room. */
  renditionsKept: 100,
  renditionBytesKept: 64 * MiB,
} as const;
