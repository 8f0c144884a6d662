import { join } from 'node:path';
import type { KaizenError } from '../engine/errors.js';
import { redact } from '../engine/system/environment.js';
import { packageRoot } from '../engine/system/package.js';
import { clip, plain, shellWord } from '../engine/system/text.js';
import { withoutHoldoutRemarks } from './holdout.js';

const MAX_ERROR_CHARS = 6000;

/** Shared errors name commands; a model has tools in their place. */
const AS_TOOLS: [RegExp, string][] = [
  [/`kaizen (?:resume|status)( [^`\s]+)?`/g, 'kaizen_status$1'],
  [/`kaizen (stop|history)( [^`\s]+)?`/g, 'kaizen_$1$2'],
  [/`kaizen run ([^`\s]+)`/g, 'kaizen_start {"profile":"$1"}'],
  [/`kaizen profile list`/g, 'kaizen_profiles'],
];

export const isPlugin = (): boolean => Boolean(process.env.CLAUDE_PLUGIN_ROOT);

/** A command for the person's terminal. The plugin puts no `kaizen` on their PATH. */
export function terminalCommand(args: string, project: string): string {
  const program = isPlugin() ? `node ${shellWord(join(packageRoot, 'dist/cli/main.js'))}` : 'kaizen';
  return `${program} ${args} -C ${shellWord(project)}`;
}

export function errorText({ message, fix }: Pick<KaizenError, 'message' | 'fix'>): string {
  const text = [`error: ${clip(message, MAX_ERROR_CHARS)}`, fix && `fix: ${clip(fix, MAX_ERROR_CHARS)}`].filter(
    Boolean,
  );
  const worded = AS_TOOLS.reduce((rest, [command, tool]) => rest.replace(command, tool), text.join('\n'));
  return withoutHoldoutRemarks(redact(plain(worded)));
}
