import type { Profile } from '../../engine/profile/index.js';
import { decodeText, isBinary } from '../../engine/system/text.js';

export interface SharedFile {
  path: string;
  bytes: Buffer;
  executable: boolean;
}

/** Held in memory, so that what is installed is exactly what was shown. */
export interface Shared {
  profile: Profile;
  /** PROFILE.md first. */
  files: SharedFile[];
  /** Symlinks, which could point anywhere. */
  leftOut: string[];
  commit?: string;
}

/** Every shell command that a run of this profile would start, by its key. */
export function commandsOf({
  workspace,
  initial_state,
  measurement,
  guards,
  holdout,
}: Profile): { key: string; command: string }[] {
  const all = [
    { key: 'workspace.setup', command: workspace.setup },
    ...initial_state.sources.map(({ command }) => ({ key: 'initial_state.sources', command })),
    { key: 'measurement.command', command: measurement.command },
    {
      key: 'measurement.profiler',
      command: typeof measurement.profiler === 'object' ? measurement.profiler.command : '',
    },
    ...(guards === 'auto' ? [] : guards).map(({ command }) => ({ key: 'guards', command })),
    { key: 'holdout.command', command: holdout?.command },
  ];
  return all.flatMap(({ key, command }) => (command ? { key, command } : []));
}

/** Escapes control and invisible characters. Dropping them would show a different command from the one that runs. */
const visibly = (text: string): string =>
  text
    .replace(/\r\n/g, '\n')
    .replace(/[^\P{C}\n\t]|[\u2028\u2029]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);

/** The files that could be run: all but Markdown and licence files that no command or script mentions. */
export function scriptsOf({ profile, files }: Shared): SharedFile[] {
  const isProse = ({ path, executable }: SharedFile) =>
    /\.md$|^(LICEN[CS]E|COPYING)(\.txt)?$/i.test(path) && !executable;
  const callers = [
    ...commandsOf(profile).map(({ command }) => command),
    ...files.filter((file) => !isProse(file)).map(({ bytes }) => decodeText(bytes)),
  ];
  return files.filter((file) => !isProse(file) || callers.some((text) => text.includes(file.path.replace(/.*\//, ''))));
}

const indented = (text: string): string => text.trimEnd().replace(/^/gm, '  | ');

function effectsOf(profile: Profile): string[] {
  const { guards, measurement, initial_state, mutation_targets, autonomy, workspace, sandbox } = profile;
  const reads = initial_state.sources.flatMap(({ path }) => path || []);
  const isFound = measurement.builtin && !measurement.command;
  return [
    `changes ${mutation_targets.defaults.join(', ')}, ${workspace.mode === 'in-place' ? 'in your own files' : 'in a worktree'}`,
    { supervised: 'asks you before each change', autonomous: 'tries changes without asking you' }[autonomy as string] ??
      `is ${autonomy}: it tries its first changes without asking you`,
    guards === 'auto' && "runs your project's own build, type check and tests",
    isFound && `measures with the built-in ${measurement.builtin}, which may run your project's own scripts`,
    measurement.tool_generation && 'has a model write a measurer from its text, and runs that',
    reads.length > 0 && `summarises ${reads.join(', ')} for the agents`,
    workspace.link?.length && `links ${workspace.link.join(', ')} into its worktree`,
    workspace.copy?.length && `copies ${workspace.copy.join(', ')} into its worktree`,
    sandbox?.network && 'lets sandboxed commands use the network',
    ...(['read', 'write', 'env'] as const).map(
      (key) => sandbox?.[key].length && `sets sandbox.${key} to ${sandbox[key].join(', ')}`,
    ),
  ].filter((line) => typeof line === 'string');
}

/** What a person has to see before they say yes. Nothing is cut short. `asRun` is the profile as a run here takes it. */
export function reviewOf(shared: Shared, asRun: Profile): string {
  const { profile, files, leftOut } = shared;
  const all = [...commandsOf(profile), ...commandsOf(asRun)];
  const commands = [...new Map(all.map((each) => [`${each.key} ${each.command}`, each])).values()];
  const scripts = scriptsOf(shared);
  const prose = files.filter((file) => !scripts.includes(file)).map(({ path }) => path);
  const content = ({ bytes }: SharedFile) =>
    isBinary(bytes) ? `  binary, ${bytes.length} bytes: it cannot be shown` : indented(decodeText(bytes));
  const parts = [
    `${profile.name} ${profile.version}${profile.description && `: ${profile.description}`}`,
    ...scripts.map((file) => `It comes with ${file.path}:\n${content(file)}`),
    prose.length > 0 && `Text for the agents, not shown here: ${prose.join(', ')}`,
    leftOut.length > 0 && `Left out, since they are links: ${leftOut.join(', ')}`,
    ['A run of it:', ...effectsOf(asRun).map((line) => `  - ${line}`)].join('\n'),
    commands.length > 0
      ? [
          'Its commands, which run with your rights:',
          ...commands.map(({ key, command }) => `  ${key}\n${indented(command)}`),
        ].join('\n')
      : 'It has no commands of its own.',
  ];
  return visibly(parts.filter(Boolean).join('\n\n'));
}
