import { createHash } from 'node:crypto';

/** Draws that depend on nothing but `seed`. */
export function randomFrom(...seed) {
  let count = 0;
  const next = () =>
    createHash('sha256').update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32;
  const chance = (odds) => next() < odds;
  const pick = (values) => values[Math.floor(next() * values.length)];

  return {
    chance,
    pick,
    /** One of the values, or else undefined. */
    maybe: (odds, values) => (chance(odds) ? pick(values) : undefined),
    /** The values that pass `test`, with these odds and if there are any. Otherwise all of them. */
    favour(odds, values, test) {
      const passing = values.filter(test);
      return chance(odds) && passing.length > 0 ? passing : values;
    },
    shuffled: (values) =>
      values
        .map((value) => ({ value, place: next() }))
        .sort((a, b) => a.place - b.place)
        .map(({ value }) => value),
  };
}
