import fc from 'fast-check';

// Whatever the input, each parser gives a result or a refusal that can be sent. `RUNS` and `SEED` make it a long run.
const RUNS = { seed: Number(process.env.SEED ?? 1), numRuns: Number(process.env.RUNS ?? 400) };
export const holdsFor = (...given) => fc.assert(fc.asyncProperty(...given), RUNS);
export const LONG = 3_600_000;

/** Text made of a grammar's own pieces gets much further into its parser than noise would. */
export const soup = (pieces, maxLength = 14) =>
  fc
    .array(
      fc.oneof(
        { weight: 12, arbitrary: fc.constantFrom(...pieces) },
        fc.string({ unit: 'binary', maxLength: 3 }),
        fc.constant('\ud800'),
      ),
      { maxLength, size: 'max' },
    )
    .map((parts) => parts.join(''));

/** One of the samples, with some bytes overwritten by telling values, and perhaps cut short. */
export const damaged = (samples) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(
        fc.tuple(
          fc.nat(),
          fc.oneof(
            fc.constantFrom([0, 0, 0, 0], [255, 255, 255, 255], [1, 0, 0, 0], [255, 255, 255, 127]),
            fc.array(fc.nat(255), { maxLength: 4 }),
          ),
        ),
        { maxLength: 8 },
      ),
      fc.option(fc.nat(), { freq: 2 }),
    )
    .map(([sample, writes, end]) => {
      const bytes = Buffer.from(sample);
      for (const [at, values] of writes) Buffer.from(values).copy(bytes, at % bytes.length);
      return end === null ? bytes : bytes.subarray(0, end % (bytes.length + 1));
    });
