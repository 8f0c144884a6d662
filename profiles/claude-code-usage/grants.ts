import { isDeepStrictEqual } from 'node:util';
import type { FileChange, Veto } from '../../engine/workspace/change.js';
import { type ProjectCommand, READ_ONLY_GIT } from './configuration/commands.js';
import { dangerOf, parseRule, type Rule, shortened } from './configuration/permissions.js';
import { filesAt, parseSettings, rulesIn } from './configuration/settings.js';
import { type JsonObject, listIn, objectIn } from './json.js';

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
export function settingsVeto(change: FileChange, commands: readonly ProjectCommand[]): Veto | undefined {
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
