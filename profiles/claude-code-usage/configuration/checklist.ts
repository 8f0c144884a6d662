import { statSync } from 'node:fs';
import { join } from 'node:path';
import { isObject } from '../../../engine/measure/output/json-scanner.js';
import { claudeFolderName, claudeHome } from '../../../engine/system/claude-folders.js';
import { walk } from '../../../engine/system/files.js';
import type { FileChange } from '../../../engine/workspace/change.js';
import { gitRootOf, ignoredByGit } from '../../../engine/workspace/project.js';
import { hasContent, readInstructions } from './instructions.js';
import { isNarrow } from './permissions.js';
import { filesAt, LOCAL_SETTINGS, parseSettings, rulesIn, SETTINGS, textAt } from './settings.js';

export const RULES = '.claude/rules';

export const CHECKLIST = {
  claude_md: { weight: 2, lack: 'no CLAUDE.md with anything in it' },
  overview: { weight: 2, lack: 'CLAUDE.md has no overview of the project' },
  layout: { weight: 2, lack: 'CLAUDE.md has no layout section' },
  settings: { weight: 2, lack: 'no project settings' },
  allow_rules: { weight: 2, lack: 'no narrow rule in permissions.allow' },
  workflow: { weight: 1, lack: 'CLAUDE.md has no workflow section' },
  tool_conventions: { weight: 1, lack: 'CLAUDE.md has no tool conventions' },
  rules_folder: { weight: 1, lack: 'no rules folder' },
  rule: { weight: 1, lack: 'no rule with anything in it' },
  memory_folder: { weight: 1, lack: 'no memory folder (Claude Code makes it; kaizen cannot)' },
  memory: { weight: 1, lack: 'no memory (ask Claude to remember something; kaizen cannot)' },
  local_settings_ignored: {
    weight: 1,
    lack: 'git does not ignore the local settings (add them to .gitignore; kaizen cannot)',
  },
};

export type Item = keyof typeof CHECKLIST;
export const ITEMS = Object.keys(CHECKLIST) as Item[];

const weightOf = (items: readonly Item[]): number => items.reduce((sum, item) => sum + CHECKLIST[item].weight, 0);

/** In percent. */
export const worth = (items: readonly Item[]): number => (100 * weightOf(items)) / weightOf(ITEMS);

const earned = (facts: Partial<Record<Item, boolean>>): Item[] => ITEMS.filter((item) => facts[item]);

const isFolder = (path: string): boolean => {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
};

const setsSomething = (value: unknown): boolean => {
  if (Array.isArray(value)) return value.length > 0;
  if (!isObject(value)) return value !== null && value !== '';
  return Object.entries(value).some(([key, inner]) => key !== '$schema' && setsSomething(inner));
};

/** The items that a run can earn, on one side of some changes. */
export function itemsInFiles(
  root: string,
  changes: readonly FileChange[] = [],
  side: 'before' | 'after' = 'after',
): Item[] {
  const read = filesAt(root, changes, side);
  const { exist, topics } = readInstructions(read);
  const settings = [SETTINGS, LOCAL_SETTINGS].map((path) => parseSettings(read(path)));
  const changedRules = changes.map(({ path }) => path).filter((path) => path.startsWith(`${RULES}/`));
  const rules = [...walk(root, () => false, RULES), ...changedRules].filter((path) => read(path) !== undefined);
  return earned({
    claude_md: exist,
    ...Object.fromEntries([...topics.keys()].map((topic) => [topic, true])),
    settings: settings.some((each) => each && setsSomething(each)),
    allow_rules: settings.flatMap((each) => rulesIn(each, 'allow')).some(isNarrow),
    rules_folder: rules.length > 0 || (changedRules.length === 0 && isFolder(join(root, RULES))),
    rule: rules.some((path) => path.endsWith('.md') && hasContent(read(path) ?? '')),
  });
}

/** The items that lie beyond what a run may change. Claude Code keeps one memory for a whole repository. */
export async function itemsElsewhere(project: string): Promise<Item[]> {
  const repository = gitRootOf(project);
  const folders = [project, repository ?? project]
    .map((path) => join(claudeHome(), 'projects', claudeFolderName(path), 'memory'))
    .filter(isFolder);
  const memories = folders.flatMap((folder) => walk(folder, () => false).map((file) => join(folder, file)));
  return earned({
    memory_folder: folders.length > 0,
    memory: memories.some((path) => path.endsWith('.md') && hasContent(textAt(path) ?? '')),
    local_settings_ignored: Boolean(repository) && (await ignoredByGit(project, [LOCAL_SETTINGS])).length > 0,
  });
}
