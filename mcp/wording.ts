import { runningIn } from '../engine/process/running.js';
import type { SlowCommand } from '../engine/process/slow.js';
import type { Profile } from '../engine/profile/index.js';
import { redact } from '../engine/system/environment.js';
import { mainScript } from '../engine/system/package.js';
import { clip, plain, shellWord } from '../engine/system/text.js';
import { runFields } from './inputs.js';

const MAX_ERROR_CHARS = 6000;

/** Shared error messages name terminal commands. These are the tools that a model uses in their place. */
const AS_TOOLS: [RegExp, string][] = [
  [/`kaizen (?:resume|status)( [^`\s]+)?`/g, 'kaizen_status$1'],
  [/`kaizen (stop|history)( [^`\s]+)?`/g, 'kaizen_$1$2'],
  [/`kaizen run ([^`\s]+)`/g, 'kaizen_start {"profile":"$1"}'],
  [/: kaizen run (\S+) --agent claude$/g, ': kaizen_start {"profile":"$1"}'],
  [/`kaizen profile list`/g, 'kaizen_profiles'],
];

const ARGUMENTS = new Set([...Object.keys(runFields), 'every', 'at', 'cron', 'tz', 'until', 'notify']);

/**
 * Turns flags such as `--max-usd` into arguments such as `max_usd`. Quoted text is someone's command, and is left
 * alone.
 */
const withArguments = (text: string): string =>
  text.replace(/`[^`\n]*`|"[^"\n]*"|(?<![\w-])--([a-z-]+)/g, (found, flag?: string) => {
    const name = flag?.replaceAll('-', '_') ?? '';
    return ARGUMENTS.has(name) ? `\`${name}\`` : found;
  });

// A holdout is worth something only while the model that proposes knows neither its command nor its values.

/** Hides diagnostics about the holdout, since they quote its values. */
export const withoutHoldoutRemarks = (text: string): string =>
  text.replace(
    /(:\d+:\d+: )holdout\b.*/g,
    '$1the holdout is set wrongly; the person sees how with `kaizen profile validate`',
  );

/** The slow commands that are running. For the holdout, the command and its output are hidden. */
export const runningForModel = (folder: string): SlowCommand[] =>
  runningIn(folder).map((slow) =>
    slow.role === 'holdout' ? { ...slow, command: null, last_line: null, log: null } : slow,
  );

/** The profile with the holdout's command hidden, and without the immutable paths that this command names. */
export function withoutHoldout(profile: Profile): Profile {
  const { holdout, mutation_targets: targets } = profile;
  if (!holdout) return profile;
  const immutable = targets.immutable.filter((path) => !holdout.command.includes(path));
  const rest = JSON.stringify({ ...profile, mutation_targets: { ...targets, immutable } }, (_key, value) =>
    typeof value === 'string' ? value.replaceAll(holdout.command, '(hidden)') : value,
  );
  return JSON.parse(rest);
}

export const isPlugin = (): boolean => Boolean(process.env.CLAUDE_PLUGIN_ROOT);

/** The plugin puts no `kaizen` on the person's PATH. */
const program = (): string => (isPlugin() ? `node ${shellWord(mainScript)}` : 'kaizen');

export const terminalCommand = (args: string, project: string): string =>
  `${program()} ${args} -C ${shellWord(project)}`;

const safe = (text: string): string => withoutHoldoutRemarks(redact(plain(clip(text, MAX_ERROR_CHARS))));

/** Rewrites advice for the command line so that it names tools and their arguments. */
export function adviceForModel(text: string): string {
  const withTools = AS_TOOLS.reduce((rest, [command, tool]) => rest.replace(command, tool), safe(text));
  return withArguments(withTools).replace(/`kaizen (?=[a-z])/g, () => `\`${program()} `);
}

/**
 * An error as a model sees it. Only a usage error's message is rewritten, since others may quote a command's output.
 */
export function errorText({ code, message, fix }: { code: string; message: string; fix?: string | null }): string {
  const cause = `error: ${code === 'usage' ? adviceForModel(message) : safe(message)}`;
  return fix ? `${cause}\nfix: ${adviceForModel(fix)}` : cause;
}
