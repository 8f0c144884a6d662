import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, join, posix, relative } from 'node:path';
import { entryAt, isInside, readJson, readText } from '../../system/files.js';
import { scriptsOf } from '../../workspace/guards.js';
import type { Scope } from '../../workspace/scope.js';
import { isHarness, printOf } from '../shared/harness.js';
import { LAUNCHER, PACKAGE_MANAGER, programAt, programName, recipesOf, simpleCommands, startOf } from './commands.js';
import { membersOf, TASK_RUNNER } from './members.js';
import { pythonImports, referencesOf, sourcesOf } from './references.js';
import { hasSettings } from './settings.js';

const LARGEST_SCRIPT = 500_000;

/** What a set of commands consists of, as far as can be told without running them. */
export interface Named {
  /** The scripts that they run, with their helpers and fixtures. */
  scripts: string[];
  /** By package.json: the entries of `scripts` that they reach, present or not. */
  entries: Record<string, string[]>;
  /** The test runners, linters and the like that they start. */
  tools: string[];
  /** The Python modules that their scripts import. */
  modules: string[];
  /** Every other file or folder that they mention: their input, and the code under test. */
  data: string[];
}

/** Where a command runs. It is `direct` on the command line and in package.json, and not within a script. */
interface Place {
  folder: string;
  direct: boolean;
}

class Finder {
  readonly scripts = new Set<string>();
  readonly data = new Set<string>();
  readonly tools = new Set<string>();
  readonly modules = new Set<string>();
  readonly entries: Record<string, string[]> = {};

  constructor(
    private readonly root: string,
    private readonly scope: Scope,
    private readonly kpis: readonly string[],
  ) {}

  read(text: string, start: Place, here?: string): void {
    let place = start;
    for (const words of simpleCommands(text, here)) {
      const at = programAt(words);
      if (words[at] === 'cd') place = { ...place, folder: this.pathOf(place, words[at + 1] ?? '') ?? place.folder };
      else this.follow(place, words.slice(at));
      for (const name of words.slice(0, at)) if (hasSettings(name)) this.tools.add(name);
      for (const word of words[at] === 'cd' ? [] : words) this.mention(place, this.pathOf(place, word));
    }
  }

  private follow(place: Place, [program = '', ...args]: readonly string[]): void {
    const name = programName(program);
    const within = { ...place, direct: false };
    if (hasSettings(name)) this.tools.add(name);
    if (name === 'pytest') this.run(place, 'conftest.py');
    if (program.includes('/') && this.isProgram(this.pathOf(place, program))) this.run(place, program);
    if (PACKAGE_MANAGER.test(name) || TASK_RUNNER.test(name) || args[0] === '--run') this.packages(place, name, args);
    if (LAUNCHER.test(name)) for (const arg of args) this.read(arg, name === 'hyperfine' ? within : place);
    if (name === 'make') this.make(place, args);
    this.start(place, name, args);
  }

  private start(place: Place, name: string, args: readonly string[]): void {
    const { files, code, module: [module, ...after] = [], rest = [] } = startOf(name, args);
    for (const file of files) {
      if (file.includes('node_modules/')) this.follow(place, [programName(file), ...rest]);
      else this.run(place, file);
    }
    if (code && name.endsWith('sh')) this.read(code, place);
    else if (code) this.references(place, posix.join(place.folder, /^py/.test(name) ? '-.py' : '-'), code);
    if (!module) return;
    const path = module.replaceAll('.', '/');
    if (![`${path}.py`, `${path}/__main__.py`].some((file) => this.run(place, file))) this.modules.add(module);
    this.follow(place, [/^(cProfile|profile|pdb)$/.test(module) ? name : module, ...after]);
  }

  private make(start: Place, args: readonly string[]): void {
    const given = (option: string) => (args.includes(option) ? args[args.indexOf(option) + 1] : undefined);
    const place = { folder: this.pathOf(start, given('-C') ?? '.') ?? start.folder, direct: false };
    const path = [given('-f') ?? 'GNUmakefile', 'makefile', 'Makefile']
      .map((name) => this.file(this.pathOf(place, name)))
      .find(Boolean);
    if (!path) return;
    const isNew = !this.scripts.has(path);
    this.scripts.add(path);
    if (isNew || start.direct) this.read(recipesOf(this.textOf(path), args), place);
  }

  private packages(start: Place, program: string, words: readonly string[]): void {
    const at = words.findIndex((word) => /^(--prefix|-C|--dir|--cwd)$/.test(word));
    const from = at < 0 ? start.folder : posix.join(start.folder, words[at + 1] ?? '');
    const { folders, args } = membersOf(this.root, from, program, words);
    for (const folder of folders) this.packageScripts({ ...start, folder }, args);
  }

  private packageScripts(place: Place, args: readonly string[]): void {
    const manifest = posix.join(place.folder, 'package.json');
    const scripts = scriptsOf(readJson(join(this.root, manifest)));
    const reached = this.entries[manifest] ?? [];
    this.entries[manifest] = reached;
    const isCalled = (name: string) =>
      args.some(
        (arg) =>
          name === (arg === 't' ? 'test' : arg) || (/:\*+$/.test(arg) && name.startsWith(arg.replace(/\*+$/, ''))),
      );
    const called = Object.keys(scripts).filter(isCalled);
    for (const name of called.flatMap((each) => [`pre${each}`, each, `post${each}`])) {
      if (reached.includes(name)) continue;
      reached.push(name);
      // Arguments after `--` go to the end of the script.
      const passed = called.includes(name) && args.includes('--') ? args.slice(args.indexOf('--') + 1) : [];
      this.read([scripts[name] ?? '', ...passed].join(' '), place);
    }
    // `pnpm exec vitest` and `yarn jest` start a package's program.
    const program = args.findIndex((arg) => !/^(exec|x|dlx|run|-.*)$/.test(arg));
    if (called.length === 0 && program >= 0) this.follow(place, args.slice(program));
  }

  /**
   * A script that is started by another script may be the program under test. So it is protected only if it is out of
   * scope, prints a KPI or is named like a benchmark or test.
   */
  private run(place: Place, word: string): boolean {
    const named = this.pathOf(place, word);
    const path = this.file(named) ?? this.file(named && `${named}.js`);
    for (const source of sourcesOf(named ?? '')) this.mention(place, source);
    if (!path) return false;
    const isProtected = place.direct || !this.scope.allows(path) || this.textOf(path).search(printOf(this.kpis)) >= 0;
    if (isProtected) this.protect(place, path);
    else this.mention(place, path);
    return true;
  }

  private mention(place: Place, named: string | undefined): void {
    const path = this.file(named);
    if (path && isHarness(path, this.scope)) this.protect(place, path);
    else if (named && named !== '.' && entryAt(join(this.root, named))) this.data.add(path ?? named);
  }

  private protect(place: Place, path: string): void {
    if (this.scripts.has(path)) return;
    this.scripts.add(path);
    const text = this.textOf(path);
    const here = posix.relative(place.folder, posix.dirname(path)) || '.';
    if (/\.(ba)?sh$/.test(path) || /^#!.*sh\b/.test(text)) this.read(text, { ...place, direct: false }, here);
    else if (/\.([cm]?[jt]sx?|py|rb)$/.test(path) || text.startsWith('#!')) this.references(place, path, text);
  }

  private references(place: Place, path: string, code: string): void {
    const found = referencesOf(path, code, place.folder).flatMap((each) => this.file(each) ?? []);
    for (const file of found) this.mention(place, file);
    for (const name of path.endsWith('.py') ? pythonImports(code) : []) this.modules.add(name);
  }

  /** A variable at the start of a path mostly stands for the project's folder. */
  private pathOf({ folder }: Place, word: string): string | undefined {
    const bare = word.replace(/^-[\w-]+=/, '').replace(/^\$\{?\w+\}?\//, '');
    const path = isAbsolute(bare) ? relative(this.root, bare) : posix.join(folder, bare).replace(/\/$/, '');
    return /\0|^\.\./.test(path) ? undefined : path || '.';
  }

  /** The project's own regular file at this path, behind any symlinks. */
  private file(path: string | undefined): string | undefined {
    if (!path || path.startsWith('..') || !existsSync(join(this.root, path))) return undefined;
    const real = realpathSync(join(this.root, path));
    const isOwn = isInside(this.root, real) && !/(^|\/)node_modules\//.test(relative(this.root, real));
    return isOwn && entryAt(real)?.isFile() ? relative(this.root, real) : undefined;
  }

  private isProgram(named: string | undefined): boolean {
    const path = this.file(named);
    return Boolean(path && (entryAt(join(this.root, path))?.mode ?? 0) & 0o100);
  }

  private textOf(path: string): string {
    const file = join(this.root, path);
    return (entryAt(file)?.size ?? 0) > LARGEST_SCRIPT ? '' : (readText(file) ?? '');
  }
}

export function namedBy(root: string, commands: readonly string[], scope: Scope, kpis: readonly string[]): Named {
  const finder = new Finder(realpathSync(root), scope, kpis);
  for (const command of commands) finder.read(command, { folder: '.', direct: true });
  const { scripts, entries, tools, modules, data } = finder;
  return {
    scripts: [...scripts],
    entries,
    tools: [...tools],
    modules: [...modules],
    data: [...data].filter((path) => !scripts.has(path)),
  };
}
