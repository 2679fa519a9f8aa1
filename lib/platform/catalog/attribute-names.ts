type Names = Partial<Record<string, string>>;

/** The fields whose attributes have another name in the stored format. */
export const STORED_NAMES: Names = { objectName: 'attempt', attempts: 'runs' };
export const OWN_NAMES: Names = { attempt: 'objectName', runs: 'attempts' };

export const renamed = (fields: object, names: Names): Record<string, unknown> =>
  Object.fromEntries(Object.entries(fields).map(([name, value]) => [names[name] ?? name, value]));
