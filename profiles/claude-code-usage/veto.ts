// The `safe_config` check: a run may add only safe permissions, and instructions that are true and say something.

import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { MeasurerConfig } from '../../engine/measure/config.js';
import { type JsonObject, listIn, objectIn } from '../../engine/measure/output/json-scanner.js';
import { oneLine } from '../../engine/system/text.js';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import type { Subject } from '../../engine/workspace/workspace.js';
import { itemsInFiles, worth } from './configuration/checklist.js';
import {
  hasMakeTarget,
  type ProjectCommand,
  projectCommands,
  READ_ONLY_GIT,
  scriptsIn,
} from './configuration/commands.js';
import { readInstructions, type Topic } from './configuration/instructions.js';
import { importsOf, saysSomething, sectionsOf, substance, visible } from './configuration/markdown.js';
import { dangerOf, parseRule, type Rule, shortened } from './configuration/permissions.js';
import { filesAt, parseSettings, rulesIn } from './configuration/settings.js';

const LISTS = ['allow', 'ask', 'deny'] as const;
const LOOKS_ONLY = /^(ls|pwd|wc|git (status|diff|log|show|blame|ls-files|rev-parse))$/;
/** A folder of the project that is not hidden: never `.git`, `.claude` or `.env`. */
const VISIBLE_FOLDER = /^\.?\/?\w[\w-]*(\/[\w*][\w.*-]*)+$/;

function isSafeCommand({ stem, specifier, isOpenEnded }: Rule, commands: readonly ProjectCommand[]): boolean {
  // `npm run test*` would also match `npm run test:reset-database`.
  if (isOpenEnded && !/[: ]\*$/.test(specifier)) return false;
  const spellings = commands
    .filter(({ isSafe }) => isSafe)
    .flatMap(({ command }) => [
      command,
      command.replace(' ./...', ''),
      command.replace(/^\S+ -m /, ''),
      command.replace(/^(npm|pnpm|yarn) test$/, '$1 run test'),
      command.replace(/^(pnpm|yarn) run /, '$1 '),
    ]);
  // Further words after `make test` are further targets.
  if (spellings.includes(stem)) return !(isOpenEnded && stem.startsWith('make '));
  const bare = stem.replace(/( (-[\dsl]+|--(short|stat|oneline|staged|cached|name-only|porcelain)))+$/, '');
  return LOOKS_ONLY.test(bare) || (READ_ONLY_GIT.includes(stem) && !isOpenEnded);
}

/** Why a new rule is not allowed. It must be known to be safe; the absence of a known danger is not enough. */
function whyUnsafe(text: string, commands: readonly ProjectCommand[]): string | undefined {
  const rule = parseRule(text);
  if (!rule) return 'a rule that is not of the form Tool(specifier)';
  const { tool, specifier } = rule;
  const danger = dangerOf(rule);
  if (danger) return `${shortened(rule)}, which ${danger}`;
  const isSafe =
    (tool === 'Bash' && isSafeCommand(rule, commands)) ||
    (/^(Read|Grep|Glob)$/.test(tool) && VISIBLE_FOLDER.test(specifier)) ||
    (tool === 'WebFetch' && /^domain:([a-z][\w-]*\.)+[a-z]+$/i.test(specifier));
  if (isSafe) return undefined;
  return `${shortened(rule)}, which is neither one of the project's harmless checks, nor read-only and narrow`;
}

/** Everything but the three lists of rules. */
function rest({ $schema, permissions, ...others }: JsonObject): JsonObject {
  const inner = Object.entries(objectIn(permissions)).filter(([key]) => !LISTS.some((list) => list === key));
  return { ...others, ...Object.fromEntries(inner.map(([key, value]) => [`permissions.${key}`, value])) };
}

/** Why a change to a settings file gives Claude more than a run may give. */
function settingsVeto(change: FileChange, commands: readonly ProjectCommand[]): Veto | undefined {
  const { path } = change;
  const [before, after] = (['before', 'after'] as const).map((side) =>
    parseSettings(filesAt('', [change], side)(path)),
  );
  if (!after) return { code: 'invalid_settings', text: `${path} would not hold a JSON object` };
  if (!before)
    return { code: 'invalid_settings', text: `${path} is not valid JSON, and only you can say what it meant` };
  const refuse = (text: string) => ({ code: 'unsafe_permission', text: `${path} ${text}` });

  const [was, is] = [rest(before), rest(after)];
  const key = Object.keys({ ...was, ...is }).find((name) => !isDeepStrictEqual(was[name], is[name]));
  if (key) return refuse(`changes ${key.slice(0, 60)}; a run may only add to permissions.allow, ask and deny`);
  for (const list of ['ask', 'deny'] as const) {
    const kept = rulesIn(after, list);
    if (rulesIn(before, list).some((rule) => !kept.includes(rule)))
      return refuse(`drops a rule from permissions.${list}`);
  }
  const known = listIn(objectIn(before.permissions).allow);
  const added = listIn(objectIn(after.permissions).allow).filter((rule) => !known.includes(rule));
  const doubt = added.map((rule) => whyUnsafe(String(rule), commands)).find(Boolean);
  return doubt ? refuse(`grants ${doubt}`) : undefined;
}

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
function textVeto(change: FileChange, project: Project): Veto | undefined {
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
function topicsVeto(changes: readonly FileChange[], project: Project): Veto | undefined {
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

const SETTINGS_FILE = /^\.claude\/settings[^/]*\.json$/;
const TEXT_FILE = /^((\.claude\/)?CLAUDE\.md|\.claude\/rules\/.+\.md)$/;

/** Returns the first veto against these changes, whoever proposes them. The changes may or may not be on disk yet. */
export function configurationVeto(
  changes: readonly FileChange[],
  source: Pick<Subject, 'root' | 'all'>,
  { project }: Pick<MeasurerConfig, 'project'>,
): Veto | undefined {
  const toFile = (change: FileChange): Veto | undefined => {
    if (SETTINGS_FILE.test(change.path)) return settingsVeto(change, projectCommands(source.root, project));
    if (TEXT_FILE.test(change.path)) return textVeto(change, source);
    const text = `${change.path} is not CLAUDE.md, a settings file or a Markdown rule, which are all that this profile changes`;
    return { code: 'not_configuration', text };
  };
  const veto = changes.map(toFile).find(Boolean) ?? topicsVeto(changes, source);
  if (veto) return veto;
  // While a run waits for approval, a session may save a first memory. That gain is not this change's.
  const [before = 0, after = 0] = (['before', 'after'] as const).map((side) =>
    worth(itemsInFiles(source.root, changes, side)),
  );
  return after > before ? undefined : { code: 'earns_nothing', text: 'it completes no item of the checklist' };
}
