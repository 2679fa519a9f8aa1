import type { Command } from 'commander';
import { EXIT, Failure } from './terminal.js';

/** Blank, each of these means what leaving it out does, and that neither destroys nor grants anything. */
const MAY_BE_BLANK = ['filter', 'search', 'text', 'sort', 'folder', 'tags', 'port'];

const isBlank = (value: unknown): boolean =>
  Array.isArray(value) ? value.every(isBlank) : typeof value === 'string' && value.trim() === '';

/**
 * A shell variable that is not set gives a flag a blank value or, without quotes, makes it swallow the next flag.
 * The command would then fall back on a default: the local stack, a token with every scope, or no `--dry-run`.
 */
export function refuseMissingValues(command: Command): void {
  const isFlag = (value: unknown): boolean =>
    typeof value === 'string' && command.options.some(({ long }) => long === value.split('=')[0]);
  for (const option of command.options) {
    const name = option.attributeName();
    if (command.getOptionValueSource(name) !== 'cli') continue;
    const value: unknown = command.getOptionValue(name);
    const swallowed = [value].flat().find(isFlag) as string | undefined;
    if (swallowed)
      throw new Failure(`${option.long} needs a value, but ${swallowed} follows it.`, EXIT.usage);
    if (isBlank(value) && !MAY_BE_BLANK.includes(name))
      throw new Failure(`${option.long} is blank. Give it a value, or leave it out.`, EXIT.usage);
  }
}
