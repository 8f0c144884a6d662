// What a sandboxed command may read, write and reach. docs/reference/sandbox.md says the same for users.
import { existsSync, realpathSync } from 'node:fs';
import { homedir, tmpdir, userInfo } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { KaizenError } from '../errors.js';
import { findBubblewrap, View } from '../process/bubblewrap.js';
import type { Sandbox } from '../profile/index.js';
import { withoutForgeTokens } from '../system/environment.js';
import { entryAt, isInside, namesIn, readText } from '../system/files.js';
import { kaizenHome, packageRoot } from '../system/package.js';
import { shellWord } from '../system/text.js';
import { buildCaches, isFreeOfCredentials, toolchainPaths } from '../system/toolchains.js';
import { gitDirOf } from './git-worktrees.js';
import { workFolderParents } from './place.js';
import { gitRootOf, upwards } from './project.js';
import type { CommandFolder } from './workspace.js';

type Command = string | readonly string[];

/** What the commands of one run, or of one measurement outside a run, have in common. */
export interface Job {
  sandbox: Sandbox | undefined;
  project: string;
  /** Folders that may hold a generated measurer. Only its own files there can be read. */
  measurers?: readonly string[];
  /** The profile's `workspace.link`. */
  links?: readonly string[];
  /** A folder that the caller makes anew for each command. */
  temporary?: string;
}

/** A command as it is started. */
export interface Launch {
  command: Command;
  env: NodeJS.ProcessEnv;
  /** The command that the user knows, for logs and notices. */
  shownAs?: string;
}

const MEASURER_FILES = ['measure.py', 'measure.ts', 'config.json', 'package.json'];
const GIT_PARTS = /^(HEAD|objects|refs|packed-refs|reftable|index|sharedindex\..*|info|shallow|worktrees|modules)$/;
const SCRIPT = /\.([cm]?[jt]s|py|rb|pl|(ba)?sh)$/;

/** For the error of a command that failed before any change. */
export const sandboxAdvice = ({ sandbox }: { sandbox?: Sandbox }): string =>
  sandbox
    ? ' The sandbox may be the cause: it hides your home folder, allows writes only in the workspace, and has no network. Allow what is needed with `sandbox: {read: [PATH], write: [PATH], network: true}` in the profile or in .kaizen/config.json.'
    : '';

const placeOf = (path: string, project: string): string => resolve(project, path.replace(/^~(?=\/|$)/, homedir));

/** Throws unless commands can run in this sandbox. */
export async function checkSandbox(sandbox: Sandbox | undefined, project: string): Promise<void> {
  if (!sandbox) return;
  await findBubblewrap();
  for (const key of ['read', 'write'] as const) {
    const missing = sandbox[key].map((path) => placeOf(path, project)).find((path) => !existsSync(path));
    if (!missing) continue;
    const message = `sandbox.${key} names ${missing}, which does not exist`;
    throw new KaizenError('usage', message, 'Create it, or take it off the list.');
  }
}

/** HOME may name another folder than the account's. */
function homes(): string[] {
  try {
    return [homedir(), userInfo().homedir];
  } catch {
    // Containers often run under an id that has no account.
    return [homedir()];
  }
}

/** Lets git read the user's repository, without its hooks, and without its settings where they hold a credential. */
function showGit(view: View, repository: string): void {
  const own = (entryAt(join(repository, '.git'))?.isFile() && gitDirOf(repository)) || join(repository, '.git');
  if (!existsSync(join(own, 'HEAD'))) return;
  const common = resolve(own, readText(join(own, 'commondir'))?.trim() ?? '.');
  const isShown = (name: string) =>
    GIT_PARTS.test(name) || (name === 'config' && isFreeOfCredentials(join(common, name)));
  const borrowed = (readText(join(common, 'objects/info/alternates')) ?? '').split('\n').filter(Boolean);
  view.set('empty', common);
  view.reveal(namesIn(common).flatMap((name) => (isShown(name) ? join(common, name) : [])));
  view.reveal(borrowed.map((path) => resolve(common, 'objects', path)));
}

/** git and kaizen act on these outside the sandbox, so code that could change them could get out. */
function controlFiles(top: string, root: string): string[] {
  const submodules = [...(readText(join(top, '.gitmodules')) ?? '').matchAll(/^\s*path\s*=\s*"?(.*?)"?\s*$/gm)];
  const paths = [
    join(root, '.kaizen'),
    ...['', ...submodules.map(([, path = '']) => path)].map((path) => join(top, path, '.git')),
  ];
  // A link could lead to something that is meant to be hidden.
  return paths.filter((path) => existsSync(path) && isInside(realpathSync(top), realpathSync(path)));
}

/** The top of the copy that `root` is in. */
function topOf(root: string): string {
  const top = gitRootOf(root);
  return top && !workFolderParents().some((parent) => isInside(top, parent)) ? top : root;
}

const pathsIn = (line: string): string[] => line.split(/[\s"'=<>;:]+/).filter((word) => word.startsWith('/'));

/** The measurer's own files: kaizen's runners, the profile's scripts, and scripts that the command names. */
function measurerPaths({ project, measurers = [] }: Job, line: string, scripts: string | undefined): string[] {
  const [installed] = /^.*?\/node_modules(?=\/)/.exec(packageRoot) ?? [];
  const own = installed ? [installed] : ['package.json', 'dist', 'node_modules'].map((name) => join(packageRoot, name));
  // A profile that was named by its path may lie among the user's other files.
  const isShared = scripts && [project, homedir(), tmpdir()].some((folder) => isInside(scripts, folder));
  const named = isShared ? namesIn(scripts).filter((name) => line.includes(`/${name}`)) : [''];
  const isScript = (path: string) => {
    const entry = existsSync(path) ? entryAt(realpathSync(path)) : undefined;
    return entry?.isFile() && (SCRIPT.test(path) || entry.mode & 0o100);
  };
  return [
    ...own,
    ...(scripts ? named.map((name) => join(scripts, name)) : []),
    ...measurers.flatMap((folder) => MEASURER_FILES.map((name) => join(folder, name))),
    ...pathsIn(line).filter(isScript),
  ];
}

function viewFor(job: Job, sandbox: Sandbox, { root, env: own }: CommandFolder, env: NodeJS.ProcessEnv): View {
  const { project, links = [] } = job;
  const repository = gitRootOf(project) ?? project;
  const isCopy = root !== project;
  const top = isCopy ? topOf(root) : root;
  const view = new View();
  const temporary = ['/tmp', '/var/tmp', '/run', tmpdir(), env.XDG_RUNTIME_DIR, ...workFolderParents()];
  view.set('empty', ...homes(), ...temporary, kaizenHome(), env.CARGO_HOME, isCopy ? repository : undefined);
  // Beside a copy are the packages that it links to and the helper for Python. Around a project is its repository.
  view.reveal([isCopy ? dirname(top) : repository]);
  view.set('read', ...sandbox.read.map((path) => placeOf(path, project)));
  view.set('write', top, job.temporary, ...sandbox.write.map((path) => placeOf(path, project)));
  // The folders from which kaizen collects what the command wrote.
  view.set(
    'write',
    own.KAIZEN_REPORTS,
    own.KAIZEN_STACKS,
    own.KAIZEN_CALLS,
    own.KAIZEN_SEEN && dirname(own.KAIZEN_SEEN),
  );
  view.set('read', ...controlFiles(top, root));
  view.set('empty', join(project, '.kaizen/runs'));
  showGit(view, repository);
  view.reveal([
    ...toolchainPaths(env, [repository, project], (path) => existsSync(path) && view.isHidden(realpathSync(path))),
    ...links.map((path) => join(project, path)),
    ...(isCopy ? [] : [...upwards(dirname(root))].map((folder) => join(folder, 'node_modules'))),
    // Often links into /run.
    '/etc/resolv.conf',
    '/run/current-system',
  ]);
  return view;
}

/** A report at a path such as /tmp/report.json ends with the sandbox, so it is copied to where reports are read. */
function savingReports(argv: readonly string[], paths: readonly string[]): readonly string[] {
  const copies = paths.map((path, index) => {
    const [from, name] = [shellWord(path), shellWord(`${index}-${basename(path)}`)];
    return `[ -f ${from} ] && cp ${from} "$KAIZEN_REPORTS"/${name}`;
  });
  return paths.length > 0 ? ['/bin/sh', '-c', `"$@"; code=$?; ${copies.join('; ')}; exit $code`, 'sh', ...argv] : argv;
}

/** How to start a command in the job's sandbox; as it is, where the job has none. `env` is the whole environment. */
export async function launchOf(
  job: Job,
  command: Command,
  folder: CommandFolder,
  env: NodeJS.ProcessEnv,
): Promise<Launch> {
  const { sandbox, project } = job;
  if (!sandbox) return { command, env };
  const bubblewrap = await findBubblewrap();
  const line = typeof command === 'string' ? command : command.map(shellWord).join(' ');
  const view = viewFor(job, sandbox, folder, env);
  view.reveal(measurerPaths(job, line, env.KAIZEN_PROFILE_DIR));
  if (bubblewrap.hasLayers) view.reveal(buildCaches(env), 'layered');
  if (folder.root !== project) {
    // Editable installs and launchers hold paths into the user's folder. These then lead to the copy's files.
    const [top, repository] = [topOf(folder.root), realpathSync(gitRootOf(project) ?? project)];
    for (const name of namesIn(top)) view.link(join(repository, name), join(top, name));
  }

  const reports = folder.env.KAIZEN_REPORTS ? [...new Set(pathsIn(line))].filter((path) => view.isHidden(path)) : [];
  const argv = savingReports(typeof command === 'string' ? ['/bin/sh', '-c', command] : command, reports);
  const named = [...line.matchAll(/\$\{?(\w+)/g)].map(([, name = '']) => name);
  return {
    command: [...view.prefix(bubblewrap, folder.root, sandbox.network), ...argv],
    env: withoutForgeTokens(env, [...sandbox.env, ...named]),
    shownAs: line,
  };
}
