type Fields = Record<string, unknown>;

/** An error's message may quote a signed URL. */
const withoutQueries = (text: string): string => text.replace(/(https?:\/\/[^\s?]+)\?\S+/g, '$1?…');

function write(level: string, message: string, { error, ...fields }: Fields): void {
  const described = error instanceof Error && {
    error: withoutQueries(error.stack ?? error.message),
  };
  const line = { time: new Date().toISOString(), level, message, ...fields, ...described };
  process.stdout.write(`${JSON.stringify(line)}\n`);
}

const METRICS = {
  Accepted: 'Count',
  Refused: 'Count',
  ValidationDelay: 'Milliseconds',
  Faults: 'Count',
  Swept: 'Count',
  Unrecorded: 'Count',
  Stuck: 'Count',
};

export const log = {
  info: (message: string, fields: Fields = {}): void => write('info', message, fields),
  warn: (message: string, fields: Fields = {}): void => write('warn', message, fields),
  error: (message: string, fields: Fields = {}): void =>
    write('error', message, { ...metrics({ Faults: 1 }), ...fields }),
};

/** Log fields that CloudWatch turns into metrics (its embedded metric format), at no extra call. */
export function metrics(values: Partial<Record<keyof typeof METRICS, number>>): Fields {
  const Metrics = Object.entries(METRICS)
    .filter(([name]) => name in values)
    .map(([Name, Unit]) => ({ Name, Unit }));
  return {
    ...values,
    Stage: process.env.STOWAGE_STAGE,
    _aws: {
      Timestamp: Date.now(),
      CloudWatchMetrics: [{ Namespace: 'Stowage', Dimensions: [['Stage']], Metrics }],
    },
  };
}
