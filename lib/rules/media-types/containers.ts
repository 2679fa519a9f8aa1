/** Containers that hold a film or sound alone: the type of each. */
const CONTAINERS = [
  { video: 'video/mp4', audio: 'audio/mp4' },
  { video: 'video/quicktime', audio: 'audio/mp4' },
  { video: 'video/3gpp', audio: 'audio/3gpp' },
  { video: 'video/3gpp2', audio: 'audio/3gpp2' },
  { video: 'video/webm', audio: 'audio/webm' },
  { video: 'video/x-matroska', audio: 'audio/x-matroska' },
  { video: 'video/ogg', audio: 'audio/ogg' },
  { video: 'video/x-ms-asf', audio: 'audio/x-ms-asf' },
  { video: 'video/x-ms-wmv', audio: 'audio/x-ms-wma' },
  { video: 'video/x-flv', audio: 'audio/x-flv' },
];

export type Container = (typeof CONTAINERS)[number];

export const containerOf = (type: string): Container | undefined =>
  CONTAINERS.find(({ video, audio }) => type === video || type === audio);
