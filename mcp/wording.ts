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

/** The plugin puts no `kaizen` on the person's PATH. */
const program = (): string => (isPlugin() ? `node ${shellWord(join(packageRoot, 'dist/cli/main.js'))}` : 'kaizen');

export const terminalCommand = (args: string, project: string): string =>
  `${program()} ${args} -C ${shellWord(project)}`;

/** What was written for the command line, for a model. */
export function worded(text: string): string {
  const withTools = AS_TOOLS.reduce((rest, [command, tool]) => rest.replace(command, tool), text);
  const runnable = withTools.replace(/`kaizen (?=daemon|profile validate|schedule list)/g, () => `\`${program()} `);
  return withoutHoldoutRemarks(redact(plain(runnable)));
}

export function errorText({ message, fix }: Pick<KaizenError, 'message' | 'fix'>): string {
  const lines = [`error: ${clip(message, MAX_ERROR_CHARS)}`, fix && `fix: ${clip(fix, MAX_ERROR_CHARS)}`];
  return worded(lines.filter(Boolean).join('\n'));
}
