// Lets a list of files hear of the uploads that were made through the same client.

const listeners = new WeakMap<object, Set<() => void>>();

/** Gives the function that stops the listening. */
export function onUploads(client: object, listener: () => void): () => void {
  const all = listeners.get(client) ?? new Set();
  listeners.set(client, all.add(listener));
  return () => void all.delete(listener);
}

export const announceUpload = (client: object): void =>
  listeners.get(client)?.forEach((listener) => listener());
