import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { oneLine } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { hasMakeTarget, scriptsIn } from './configuration/commands.js';
import { readInstructions, type Topic } from './configuration/instructions.js';
import { importsOf, saysSomething, sectionsOf, substance, visible } from './configuration/markdown.js';
import { filesAt } from './configuration/settings.js';

type Project = Pick<Subject, 'root' | 'all'>;

const FEWEST_WORDS = 4;
const COMMAND = /`[^`\n]+`|```|^ {4}\S|\b(npm|pnpm|yarn|make|cargo|go|pytest|git|mvn|gradle) \w/m;
const TOOL = /\b(Read|Edit|Write|Grep|Glob|Bash|Agent|MCP|grep|rg|find|cat|sed|[Ss]ubagents?|[Ss]earch\w*)\b|`[^`\n]+`/;

const padding = (text: string): Veto => ({ code: 'padding', text });
const linesOf = (text: string): string[] => text.split(/\r?\n|\r/).map((line) => line.trim());

/** Letters stand in for words in scripts that have no spaces. */
const wordsIn = (text: string): number =>
  new Set(
    substance(text)
      .toLowerCase()
      .match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}]+/gu),
  ).size;

const isThere = ({ root, all }: Project, path: string): boolean =>
  existsSync(join(root, path)) || all.some((file) => `/${file}`.includes(`/${path}`));

/** The first folder, file or script that a text names and the project lacks. */
function inventedIn(text: string, project: Project): string | undefined {
  const paths = [...text.matchAll(/`(?:\.\/)?((?:[\w.-]+\/)+(?:[\w-]+\.[\w.]+)?)`/g)].map(([, path = '']) => path);
  const scripts = scriptsIn(project.root);
  const calls = [...text.matchAll(/\b(?:npm|pnpm|yarn) (?:run ([\w:-]*\w)|(test)\b)/g)];
  const targets = [...text.matchAll(/`make ([\w-]+)`/g)];
  const hasPackages = project.all.some((path) => path.endsWith('/package.json'));
  return (
    paths.find((path) => !isThere(project, path)) ??
    calls.find(([, name, test]) => !hasPackages && !scripts[name ?? test ?? ''])?.[0] ??
    targets.find(([, name = '']) => !hasMakeTarget(project.root, name))?.[0].replaceAll('`', '')
  );
}

/** Vetoes a change to CLAUDE.md or a rule that removes text, imports something unsafe or adds nothing real. */
export function textVeto(change: FileChange, project: Project): Veto | undefined {
  const { path } = change;
  const [before = '', after = ''] = (['before', 'after'] as const).map((side) => filesAt('', [change], side)(path));
  const [old, now] = [new Set(linesOf(visible(before))), new Set(linesOf(visible(after)))];
  if ([...old].some((line) => saysSomething(line) && !now.has(line))) {
    return { code: 'instructions_removed', text: `${path} loses or rewords a line of yours; a run only adds` };
  }
  const added = [...now].filter((line) => !old.has(line)).join('\n');
  const isOutside = (name: string) => /^[~/]/.test(name) || posix.join(posix.dirname(path), name).startsWith('..');
  const foreign = importsOf(added).find((name) => isOutside(name) || /(^|\/)\.env/.test(name));
  if (foreign) return { code: 'unsafe_import', text: `${path} would load ${oneLine(foreign, 80)} into every session` };
  const prose = sectionsOf(added).map(({ body }) => body);
  if (wordsIn(prose.join('\n')) < FEWEST_WORDS && importsOf(added).length === 0 && !/`[^`\n]+`/.test(added)) {
    return padding(`what ${path} gains is only headings, placeholders or a word or two`);
  }
  const invented = inventedIn(added, project);
  return invented ? padding(`${path} names ${oneLine(invented, 80)}, which the project does not have`) : undefined;
}

/** Vetoes a new section that would earn its checklist item without the content that the item asks for. */
export function topicsVeto(changes: readonly FileChange[], project: Project): Veto | undefined {
  const [before, after] = [filesAt(project.root, changes, 'before'), filesAt(project.root, changes, 'after')];
  const [had, has] = [readInstructions(before).topics, readInstructions(after).topics];
  const tops = [...new Set(project.all.map((path) => path.replace(/\/.*/, '')))].filter((name) => name !== 'CLAUDE.md');
  const lacks: Record<Topic, (text: string) => string | false> = {
    overview: (text) => wordsIn(text) < FEWEST_WORDS && 'says next to nothing',
    layout: (text) => !tops.some((name) => text.includes(name)) && 'names none of the folders or files',
    workflow: (text) => !COMMAND.test(text) && 'names no command',
    tool_conventions: (text) => !TOOL.test(text) && 'names no tool',
  };
  for (const [topic, text] of has) {
    const isCopy = [...has].some(([other, theirs]) => other !== topic && theirs.trim() === text.trim());
    const lack = !had.has(topic) && (isCopy ? 'repeats another' : lacks[topic](text));
    if (lack) return padding(`the new ${topic.replace('_', ' ')} section of CLAUDE.md ${lack}`);
  }
  return undefined;
}
