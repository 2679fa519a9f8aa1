export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

export async function timed<T>(work: () => Promise<T>): Promise<{ ms: number; result: T }> {
  const start = performance.now();
  const result = await work();
  return { ms: performance.now() - start, result };
}

/** The median of each, with the contenders taking turns so that a slow moment hits them all. */
export async function inTurns(
  rounds: number,
  ...contenders: ((round: number) => Promise<number>)[]
): Promise<number[]> {
  const samples = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, contender] of contenders.entries()) samples[at]?.push(await contender(round));
  }
  return samples.map(median);
}

export const figure = (value = NaN): string =>
  value.toLocaleString('en', {
    maximumFractionDigits: Math.abs(value) < 10 ? 2 : Math.abs(value) < 100 ? 1 : 0,
  });

export const against = (value: number, most: number, unit = ''): string =>
  `${figure(value)}${unit} (${value <= most ? '≤' : 'MISSES'} ${most}${unit})`;

export function table(header: string[], rows: (string | number | undefined)[][]): void {
  const line = (cells: (string | number | undefined)[]): string =>
    `| ${cells.map((cell) => (typeof cell === 'string' ? cell : figure(cell))).join(' | ')} |`;
  console.log(`\n${[header, header.map(() => '---'), ...rows].map(line).join('\n')}`);
}
