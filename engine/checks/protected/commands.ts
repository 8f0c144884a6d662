// Reads shell commands without running them: their words, their program, and what that program is told to run.

import { posix } from 'node:path';
import { hasSettings } from './settings.js';

/** One word of a shell text, or a sign that ends a command. */
const TOKEN = /(?:"[^"]*"|'[^']*'|[^\s"';&|()<>`])+|[;&|()`\n]/g;
const OWN_FOLDER = /\$\(dirname (?:-- )?"?\$\{?(?:0|BASH_SOURCE(?:\[0\])?)\}?"?\)|\$\{0%\/\*\}/g;
const REDIRECTION = /(?:\d?>>?|<)\s*(?:&\d|[^\s;&|()`"']+)/g;

/** The simple commands of a shell text, each as its words. `here` is the folder of the script that the text is from. */
export function simpleCommands(text: string, here = '.'): string[][] {
  const code = text
    .replace(/^\s*#.*$/gm, '')
    .replaceAll('\\\n', ' ')
    .replace(OWN_FOLDER, () => here)
    // A file redirected to standard input stays among the command's words. Output redirections are dropped.
    .replace(REDIRECTION, (found) => (found.startsWith('<') ? found : ''));
  const commands: string[][] = [[]];
  const substituted: string[][] = [];
  for (const [token] of code.matchAll(TOKEN)) {
    if (/^[;&|()`\n]$/.test(token)) commands.push([]);
    else commands.at(-1)?.push(token.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
    for (const [, inner, quoted] of token.startsWith("'") ? [] : token.matchAll(/\$\((.*)|`(.*)`/gs)) {
      substituted.push(...simpleCommands((inner ?? quoted ?? '').replace(/"$/, ''), here));
    }
  }
  return [...commands, ...substituted].filter((words) => words.length > 0);
}

/** Words that come before the program: keywords, options, variables, and programs that start another. */
const WRAPPER =
  /^(env|time|exec|nice|nohup|timeout|taskset|xargs|cross-env|dotenv|npx|bunx|c8|nyc|uv|uvx|poetry|pipenv|bundle|perf|valgrind|run|do|then|else|if|while|[!{]|\d+[sm]?|-.*|\w+=.*)$/s;
const INTERPRETER =
  /^(node|tsx|ts-node|deno|bun|python[\d.]*|pypy3?|coverage|ruby|perl|php|lua|Rscript|julia|java|(ba|z|da)?sh|source|\.|go|awk)$/;
const RUNNER = /^(pytest|unittest|mocha|jest|vitest|ava|tape|tap|uvu|rspec|phpunit|bats)$/;
export const PACKAGE_MANAGER = /^(npm|pnpm|yarn|bun|run-[sp]|npm-run-all)$/;
/** Programs whose arguments are commands. */
export const LAUNCHER = /^(hyperfine|concurrently)$/;
const PRELOAD = /^(-r|--(require|import|loader|experimental-loader|config))$/;
const TAKES_VALUE = /^(-[WXIo]|--(env-file|conditions|tsconfig|source|include|exclude|omit|ignore|cov|deselect))$/;

/** `node_modules/.bin/jest` and `…/bin/jest.js` are both jest. */
export const programName = (word: string): string =>
  word.includes('node_modules/') ? posix.basename(word).replace(/\.[cm]?js$/, '') : posix.basename(word);

const isKnown = (name: string): boolean =>
  name === 'make' ||
  (name !== '.' &&
    !WRAPPER.test(name) &&
    [INTERPRETER, RUNNER, PACKAGE_MANAGER, LAUNCHER].some((kind) => kind.test(name))) ||
  (hasSettings(name) && !WRAPPER.test(name));

/** Where the program is among a command's words. A wrapper's own arguments may look like one, so a known name wins. */
export function programAt(words: readonly string[]): number {
  const names = words.map((word) => (/^(-|\w+=)/.test(word) ? word : programName(word)));
  const first = Math.max(
    0,
    names.findIndex((name) => !WRAPPER.test(name)),
  );
  const mayBeArgument = /^(-|perf$)/.test(names[first - 1] ?? '');
  const known = mayBeArgument ? names.findIndex((name, index) => index >= first && isKnown(name)) : -1;
  return known < 0 ? first : known;
}

/** What an interpreter or test runner is told to run. */
interface Start {
  files: string[];
  /** Code on the command line. */
  code?: string;
  /** Python's `-m`, and what follows it. */
  module?: string[];
  /** The arguments of the script. */
  rest?: string[];
}

const split = (args: readonly string[]): string[] =>
  args.flatMap((arg) => /^(--[\w-]+)=(.*)$/s.exec(arg)?.slice(1) ?? arg);

function runnerStart(args: readonly string[]): Start {
  // With these options, the files named are the code under test.
  if (args.some((arg) => /^(related|--findRelatedTests|--doctest-modules)$/.test(arg))) return { files: [] };
  const isValue = (option = '') => TAKES_VALUE.test(option) || /^--.*cov/i.test(option);
  return { files: split(args).filter((_, index, all) => !isValue(all[index - 1])) };
}

function shellStart(args: readonly string[]): Start {
  const at = args.findIndex((arg, index) => !/^[-+]/.test(arg) && !/^-\w*o$/.test(args[index - 1] ?? ''));
  const options = args.slice(0, Math.max(0, at));
  if (at < 0 || options.includes('-n')) return { files: [] };
  return options.some((option) => /^-\w*c$/.test(option))
    ? { files: [], code: args[at] }
    : { files: args.slice(at, at + 1) };
}

function interpreterStart(args: readonly string[]): Start {
  const files: string[] = [];
  for (const [index, arg] of args.entries()) {
    const [previous = '', [option = '', value]] = [args[index - 1], split([arg])];
    const rest = args.slice(index + 1);
    if (PRELOAD.test(previous)) files.push(arg);
    else if (value && PRELOAD.test(option)) files.push(value);
    else if (arg === '-m') return { files, module: rest };
    // With `-c`, some check a file and others run a text; neither is a script.
    else if (/^(-[celp]|--(eval|print|check))$/.test(arg)) return { files, code: rest[0] };
    else if (!/^(-.*|run|\d+)$/s.test(arg) && !TAKES_VALUE.test(previous)) return { files: [...files, arg], rest };
  }
  return { files };
}

export function startOf(name: string, args: readonly string[]): Start {
  if (RUNNER.test(name) || (INTERPRETER.test(name) && args.includes('--test'))) return runnerStart(args);
  if (!INTERPRETER.test(name)) return { files: [] };
  if (name === 'awk') return { files: args.filter((_, index) => args[index - 1] === '-f') };
  return name.endsWith('sh') ? shellStart(args) : interpreterStart(args);
}

/** The recipes that `make` runs for these arguments, prerequisites included. */
export function recipesOf(makefile: string, args: readonly string[]): string {
  const rules = [...makefile.matchAll(/^([^\s:=#][^:=\n]*):(?!=)(.*)((?:\r?\n(?:\t.*)?)*)/gm)].map(
    ([, targets = '', needs = '', recipe = '']) => ({ targets: targets.trim().split(/\s+/), needs, recipe }),
  );
  const named = args.filter((arg) => rules.some(({ targets }) => targets.includes(arg)));
  const wanted = new Set(named.length > 0 ? named : rules.find(({ targets }) => !targets[0]?.startsWith('.'))?.targets);
  const recipes: string[] = [];
  for (const target of wanted) {
    for (const { needs, recipe } of rules.filter(({ targets }) => targets.includes(target))) {
      const submakes = /(?:\bmake|\$\(MAKE\)) (.*)/.exec(recipe)?.[1] ?? '';
      for (const need of `${needs} ${submakes}`.split(/\s+/)) wanted.add(need);
      recipes.push(recipe.replace(/^\t[@-]*/gm, ''));
    }
  }
  const variable = (name: string) => new RegExp(`^${name} *[:?]?= *(.*)$`, 'm').exec(makefile)?.[1] ?? name;
  return recipes.join('\n').replace(/(?<!\$)\$[({](\w+)[)}]/g, (_, name) => variable(name));
}
