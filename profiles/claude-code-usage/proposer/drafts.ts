import { join } from 'node:path';
import { claudeHome } from '../../../engine/system/claude-folders.js';
import { plural } from '../../../engine/system/text.js';
import { type Item, RULES } from '../configuration/checklist.js';
import { type ProjectCommand, projectCommands, READ_ONLY_GIT } from '../configuration/commands.js';
import { INSTRUCTION_FILES, type Topic } from '../configuration/instructions.js';
import { covers } from '../configuration/permissions.js';
import { LOCAL_SETTINGS, parseSettings, rulesIn, SETTINGS, textAt } from '../configuration/settings.js';
import { FINDINGS } from '../findings.js';
import { isObject } from '../json.js';
import type { Habit, Tally } from '../transcripts/habits.js';
import { withAllowRules, withSection } from './additions.js';
import { ruleFiles, toolConventions, workflow } from './conventions.js';
import { layout, listed, nameOf, overview, type Repository } from './repository.js';

const FREQUENT = 3;
const MAX_RULES = 8;

/** One addition, and the files that could take it, best first. */
export interface Draft {
  item: Item;
  title: string;
  rationale: string;
  paths: readonly string[];
  /** The file's new text, given its old one; undefined where this file will not do. */
  write(text: string | undefined): string | undefined;
}

function evidence({ habits }: Tally, ...names: Habit[]): string {
  const seen = names
    .filter((name) => habits[name].total > 0)
    .map((name) => `${FINDINGS[name].label} (${habits[name].total})`);
  return seen.length > 0 ? ` The transcripts show ${listed(seen)}.` : '';
}

/** Exact rules for the project's own checks, and for the read-only git commands that sessions often ran. */
function allowRules(commands: readonly ProjectCommand[], tally: Tally, { project }: Repository): Draft[] {
  const layers = [join(claudeHome(), 'settings.json'), join(project, SETTINGS), join(project, LOCAL_SETTINGS)];
  const withheld = layers
    .map((path) => parseSettings(textAt(path)))
    .flatMap((each) => [...rulesIn(each, 'deny'), ...rulesIn(each, 'ask')]);
  const runs = (command: string) => tally.commands.get(command.replace(' ./...', '')) ?? 0;
  const checks = commands.filter(({ isSafe }) => isSafe).map(({ command }) => command);
  const open = [...checks, ...READ_ONLY_GIT].filter((command) => !withheld.some((rule) => covers(rule, command)));
  const frequent = open.filter((command) => runs(command) >= FREQUENT).sort((a, b) => runs(b) - runs(a));
  const chosen = (frequent.length > 0 ? frequent : open.filter((command) => checks.includes(command))).slice(
    0,
    MAX_RULES,
  );
  if (chosen.length === 0) return [];
  const why =
    frequent.length > 0
      ? `Sessions often ran ${listed(chosen.map((command) => `${command} (${plural(runs(command), 'time')})`))}.`
      : "These are the project's own checks.";
  const write = (text = '') => {
    const { permissions = {} } = parseSettings(text.replace(/^\uFEFF/, '')) ?? { permissions: null };
    if (!isObject(permissions) || !(permissions.allow === undefined || Array.isArray(permissions.allow)))
      return undefined;
    return withAllowRules(
      text,
      chosen.map((command) => `Bash(${command})`),
    );
  };
  const rationale = `${why} Each rule matches one exact command, so Claude can run it without asking, and nothing else.`;
  return [
    { item: 'allow_rules', title: `Allow ${listed(chosen)}`, rationale, paths: [SETTINGS, LOCAL_SETTINGS], write },
  ];
}

/** Every addition that the repository and the transcripts support, the one worth most points first. */
export function draftsFor(repository: Repository, tally: Tally): Draft[] {
  const commands = repository.files.length > 0 ? projectCommands(repository.root, repository.project) : [];
  const section = (item: Topic, body: string | undefined, title: string, rationale: string): Draft[] => {
    const write = (text = `# ${nameOf(repository)}\n`) => withSection(text, item, body ?? '');
    return body ? [{ item, title, rationale, paths: INSTRUCTION_FILES, write }] : [];
  };
  return [
    ...section(
      'overview',
      overview(repository),
      'Say in CLAUDE.md what the project is',
      "Every session starts without knowing it. The words come from the project's manifest or README, and its files.",
    ),
    ...section(
      'layout',
      layout(repository),
      'Map the folders in CLAUDE.md',
      `With a map, Claude can search one folder instead of all.${evidence(tally, 'broad_searches')}`,
    ),
    ...allowRules(commands, tally, repository),
    ...ruleFiles(repository, commands).map(({ name, title, content }) => ({
      item: 'rule' as const,
      title,
      rationale: "It states what the project's files already show, so that Claude need not work it out each time.",
      paths: [`${RULES}/${name}.md`],
      write: (text?: string) => (text?.trim() ? undefined : content),
    })),
    ...section(
      'tool_conventions',
      toolConventions(tally, repository),
      'Set tool conventions in CLAUDE.md',
      `The file tools show diffs and obey permission rules for paths, and small reads leave room in the context.${evidence(tally, ...(Object.keys(tally.habits) as Habit[]))}`,
    ),
    ...section(
      'workflow',
      workflow(commands),
      "List the project's commands in CLAUDE.md",
      'Claude need not look up or guess how to build and test. Each command is one that the project defines.',
    ),
  ];
}
