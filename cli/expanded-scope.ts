import { existsSync } from 'node:fs';
import { dirname } from 'node:path';
import { CommanderError } from 'commander';
import { KaizenError } from '../engine/errors.js';

/** The shell turns `--scope src/*` into several words, and the second is then taken for a profile or is one too many. */
export function expandedScope(error: unknown, argv: readonly string[]): KaizenError | undefined {
  const isExcess = error instanceof CommanderError && error.code === 'commander.excessArguments';
  if (!isExcess && !(error instanceof KaizenError && error.code === 'profile')) return undefined;
  const isExpanded = ([flag, first = '', second = '']: readonly string[]) =>
    flag === '--scope' &&
    existsSync(first) &&
    existsSync(second) &&
    !second.endsWith('PROFILE.md') &&
    (isExcess || dirname(first) === dirname(second)) &&
    !existsSync(`${second}/PROFILE.md`);
  const [, first, second] = argv.map((_, index) => argv.slice(index, index + 3)).find(isExpanded) ?? [];
  if (!first) return undefined;
  const fix = `Quote a glob, so that the shell leaves it alone: --scope '${dirname(first)}/*'. Or repeat --scope for each path.`;
  return new KaizenError('usage', `--scope takes one path or glob, but ${first} is followed by ${second}`, fix);
}
