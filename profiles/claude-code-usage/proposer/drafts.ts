import { join } from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { isObject } from '../../../engine/measure/output/json-scanner.js';
import { claudeHome } from '../../../engine/system/claude-folders.js';
import { plural } from '../../../engine/system/text.js';
import { type Item, RULES } from '../configuration/checklist.js';
import { type ProjectCommand, projectCommands, READ_ONLY_GIT } from '../configuration/commands.js';
import { INSTRUCTION_FILES, type Topic, topicOf } from '../configuration/instructions.js';
import { sectionsOf } from '../configuration/markdown.js';
import { covers } from '../configuration/permissions.js';
import { LOCAL_SETTINGS, parseSettings, rulesIn, SETTINGS, textAt } from '../configuration/settings.js';
import { FINDINGS } from '../findings.js';
import type { Habit, Tally } from '../transcripts/habits.js';
import { ruleFiles, toolConventions, workflow } from './conventions.js';
import { layout, listed, nameOf, overview, type Repository } from './repository.js';

const HEADINGS: Record<Topic, string> = {
  overview: 'Overview',
  layout: 'Layout',
  workflow: 'Workflow',
  tool_conventions: 'Tool conventions',
};

const endOfLine = (text: string): string => (text.includes('\r\n') ? '\r\n' : '\n');

/** Under the topic's heading where the file has an empty one, and otherwise at the end. Every old byte stays. */
export function withSection(text: string, topic: Topic, body: string): string {
  const lines = text.split(/(?<=\n)/);
  const heading = sectionsOf(text.replace(/^\uFEFF/, '')).find(
    (section) => section.level > 1 && topicOf(section) === topic,
  );
  const at = heading?.line ?? lines.length;
  const [above, below] = [lines.slice(0, at).join(''), lines.slice(at).join('')];
  const gap = /^\uFEFF?$|\n\r?\n$/.test(above) ? '' : above.endsWith('\n') ? '\n' : '\n\n';
  const added = `${gap}${heading ? '' : `## ${HEADINGS[topic]}\n\n`}${body}\n${/^\S/.test(below) ? '\n' : ''}`;
  return above + added.replaceAll('\n', endOfLine(text)) + below;
}

/** Adds to `permissions.allow` in the file's own indentation. */
export function withAllowRules(text: string, rules: readonly string[]): string {
  const mark = text.startsWith('\uFEFF') ? '\uFEFF' : '';
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: indent[0] === ' ', tabSize: indent.length, eol: endOfLine(text) };
  const add = (json: string, rule: string) =>
    applyEdits(json, modify(json, ['permissions', 'allow', -1], rule, { formattingOptions }));
  return mark + rules.reduce(add, text.trim() ? text.slice(mark.length) : '{}\n');
}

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
