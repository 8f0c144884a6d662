import { basename, join, posix } from 'node:path';
import { entryAt, namesIn, readJson, readText } from '../../system/files.js';
import { scriptsOf } from '../guards.js';

/** What a set of commands consists of, as far as can be told without running them. */
export interface Named {
  /** Scripts that they run, and the settings of the runners that they start. */
  scripts: string[];
  /** By package.json: the entries of `scripts` that they reach, present or not. */
  entries: Record<string, string[]>;
  /** Every other file that they mention. */
  data: string[];
}

const WRAPPER =
  /^(env|time|exec|nice|nohup|timeout|taskset|xargs|cross-env|npx|bunx|c8|nyc|uv|poetry|bundle|run|do|then|else|if|!|\d+[sm]?|-.*|\w+=.*)$/s;
const INTERPRETER =
  /^(node|tsx|ts-node|deno|bun|python[\d.]*|pypy3?|ruby|perl|php|lua|Rscript|julia|java|(ba|z|da)?sh|source|\.|go|awk)$/;
const RUNNER = /^(pytest|mocha|jest|vitest|ava|tape|tap|uvu|rspec|phpunit|bats)$/;
const SETTINGS: Record<string, RegExp> = {
  make: /^(GNUmakefile|[Mm]akefile)$/,
  pytest: /^(pytest\.ini|conftest\.py)$/,
  jest: /^jest\.config\./,
  vitest: /^vitest\.(config|workspace)\./,
  mocha: /^\.mocharc/,
  npm: /^\.npmrc$/,
};

/** The simple commands of a shell text, each as its words. */
function simpleCommands(text: string): string[][] {
  const commands: string[][] = [[]];
  for (const [token] of text.replace(/^\s*#.*$/gm, '').matchAll(/(?:"[^"]*"|'[^']*'|[^\s"';&|()<>`])+|[;&|()`\n]/g)) {
    if (/^[;&|()`\n]$/.test(token)) commands.push([]);
    else commands.at(-1)?.push(token.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
  }
  return commands.filter((words) => words.length > 0);
}

class Finder {
  readonly scripts = new Set<string>();
  readonly data = new Set<string>();
  readonly entries: Record<string, string[]> = {};

  constructor(private readonly root: string) {}

  read(text: string, start: string): void {
    let folder = start;
    for (const words of simpleCommands(text)) {
      for (const word of words) this.mention(folder, word);
      const [program = '', ...args] = words.slice(
        Math.max(
          0,
          words.findIndex((word) => !WRAPPER.test(word)),
        ),
      );
      if (program === 'cd') folder = posix.join(folder, args[0] ?? '');
      else this.follow(folder, program, args);
    }
  }

  private follow(folder: string, program: string, args: string[]): void {
    const name = basename(program);
    if (program.includes('/')) this.script(folder, program);
    for (const file of namesIn(join(this.root, folder))) if (SETTINGS[name]?.test(file)) this.script(folder, file);
    if (/^(npm|pnpm|yarn|bun|run-[sp]|npm-run-all)$/.test(name) || args[0] === '--run')
      this.packageScripts(folder, args);
    if (name === 'hyperfine') for (const arg of args) this.read(arg, folder);
    if (name === 'make') this.recipes(folder);
    if (RUNNER.test(name) || args.includes('--test')) for (const arg of args) this.script(folder, arg);
    else if (INTERPRETER.test(name)) this.interpreted(folder, name, args);
  }

  private interpreted(folder: string, name: string, args: string[]): void {
    for (const [index, arg] of args.entries()) {
      const next = args[index + 1] ?? '';
      if (arg === '-c' && name.endsWith('sh')) this.read(next, folder);
      if (arg === '-m') this.module(folder, next, args.slice(index + 2));
      // What follows is inline code, or a file that is only checked.
      if (/^(-[cemnpl]|--(check|eval|print))$/.test(arg) && !(arg === '-e' && name.endsWith('sh'))) return;
      if (name === 'awk' && args[index - 1] !== '-f') continue;
      const isPreload = /^(-r|--(require|import|loader))(=|$)/.test(arg.includes('=') ? arg : (args[index - 1] ?? ''));
      if (this.script(folder, arg) && !isPreload) return;
    }
  }

  private module(folder: string, name: string, args: string[]): void {
    const path = name.replaceAll('.', '/');
    for (const file of [`${path}.py`, `${path}/__main__.py`]) this.script(folder, file);
    if (RUNNER.test(name)) this.follow(folder, name, args);
  }

  private recipes(folder: string): void {
    const makefile = readText(join(this.root, folder, 'Makefile')) ?? '';
    const recipes = [...makefile.matchAll(/^\t[@-]*(?!.*\bmake\b)(.*)$/gim)].map(([, recipe]) => recipe);
    this.read(recipes.join('\n'), folder);
  }

  private packageScripts(start: string, args: string[]): void {
    const at = args.findIndex((arg) => /^(--prefix|-C|--dir|--cwd|-w|--workspace)$/.test(arg));
    const folder = at < 0 ? start : posix.join(start, args[at + 1] ?? '');
    const manifest = posix.join(folder, 'package.json');
    const scripts = scriptsOf(readJson(join(this.root, manifest)));
    const reached = this.entries[manifest] ?? [];
    this.entries[manifest] = reached;
    const called = args.map((arg) => (arg === 't' ? 'test' : arg)).filter((arg) => Object.hasOwn(scripts, arg));
    for (const name of called.flatMap((each) => [`pre${each}`, each, `post${each}`])) {
      if (reached.includes(name)) continue;
      reached.push(name);
      this.read(scripts[name] ?? '', folder);
    }
  }

  private file(folder: string, word: string): string | undefined {
    const path = posix.join(folder, word.replace(/^-[\w-]+=|^\$\{?PWD\}?\//, ''));
    return !/\0|^\.\./.test(path) && entryAt(join(this.root, path))?.isFile() ? path : undefined;
  }

  private mention(folder: string, word: string): void {
    const path = this.file(folder, word);
    if (path) this.data.add(path);
  }

  private script(folder: string, word: string): boolean {
    const path = ['', '.js', '/index.js'].map((ending) => this.file(folder, word + ending)).find(Boolean);
    if (!path || this.scripts.has(path)) return Boolean(path);
    this.scripts.add(path);
    const text = path.includes('node_modules/') ? '' : (readText(join(this.root, path)) ?? '');
    if (/\.(ba)?sh$/.test(path) || /^#!.*sh\b/.test(text)) this.read(text, folder);
    return true;
  }
}

export function namedBy(root: string, commands: readonly string[]): Named {
  const finder = new Finder(root);
  for (const command of commands) finder.read(command, '.');
  const { scripts, entries, data } = finder;
  return { scripts: [...scripts], entries, data: [...data].filter((path) => !scripts.has(path)) };
}
