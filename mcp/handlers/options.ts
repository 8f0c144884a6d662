import { KaizenError } from '../../engine/errors.js';
import { listProfiles } from '../../engine/profile/index.js';
import { oneLine } from '../../engine/system/text.js';
import { parseRunOptions, type RunOptions } from '../../wiring/options.js';
import { placesFor } from '../../wiring/toolkit.js';

/** A tool's arguments are the command line's flags, with underscores. */
export function runOptionsOf(cwd: string, input: Record<string, unknown>): RunOptions {
  const flags = Object.entries(input).map(([name, value]) => [
    name.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase()),
    name === 'epsilon' ? String(value) : value,
  ]);
  const options = parseRunOptions(Object.fromEntries(flags));
  if (options.profile ?? options.measure ?? options.minimize ?? options.maximize) return options;
  const usable = listProfiles(placesFor(cwd)).filter(({ valid, shadowed }) => valid && !shadowed);
  const lines = usable.slice(0, 40).map(({ name, description }) => `- ${name}: ${oneLine(description, 100)}`);
  throw new KaizenError(
    'usage',
    ['no profile was named. These can be run here:', ...lines].join('\n'),
    'Ask the person which they want, and give it as `profile`; or give `measure`, `minimize` or `maximize`, and `scope`.',
  );
}
