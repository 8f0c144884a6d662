// Where compilers, interpreters and downloaded packages are, for a sandbox that hides the home folder. Tools keep
// their credentials beside these, so each entry names a part of a tool's folder, unless that folder has none.
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, delimiter, dirname, isAbsolute, join, resolve } from 'node:path';
import { entryAt, listable, namesIn, readText } from './files.js';

/** The variable that moves a folder, its usual place in the home folder, and the parts of it that commands need. */
const FOLDERS: [variable: string, usual: string, parts: string][] = [
  ['NVM_DIR', '.nvm', 'versions alias nvm.sh nvm-exec'],
  ['VOLTA_HOME', '.volta', 'bin tools'],
  ['BUN_INSTALL', '.bun', 'bin install'],
  ['PYENV_ROOT', '.pyenv', '.'],
  ['RBENV_ROOT', '.rbenv', '.'],
  ['ASDF_DATA_DIR', '.asdf', '.'],
  ['SDKMAN_DIR', '.sdkman', 'candidates'],
  ['RUSTUP_HOME', '.rustup', 'toolchains settings.toml'],
  ['CARGO_HOME', '.cargo', 'bin registry git'],
  ['GOPATH', 'go', 'bin pkg/mod'],
  ['GRADLE_USER_HOME', '.gradle', 'caches/modules-2 jdks'],
  ['XDG_DATA_HOME', '.local/share', 'uv/python uv/tools pipx/venvs virtualenvs mise/installs fnm pnpm'],
  ['XDG_CACHE_HOME', '.cache', 'node/corepack pypoetry/virtualenvs ms-playwright'],
  ['HOME', '', '.local/lib .m2/repository .nuget/packages .yarn/berry/cache .tool-versions .python-version'],
];
/** Files of settings, which are shown only where they hold no credential. */
const SETTINGS: typeof FOLDERS = [
  ['CARGO_HOME', '.cargo', 'config.toml config'],
  ['XDG_CONFIG_HOME', '.config', 'go/env mise/config.toml'],
  ['HOME', '', '.gitconfig'],
];
/** Each of these lists folders that hold only code. */
const CODE_VARIABLES =
  'GOROOT GOMODCACHE JAVA_HOME UV_PYTHON_INSTALL_DIR COREPACK_HOME PYTHONPATH NODE_PATH LD_LIBRARY_PATH'.split(' ');
/** What programs need from beside their folder. Not `share` or `etc`, where tools store logins. */
const BESIDE: Record<string, string> = {
  bin: 'lib lib64 libexec include pyvenv.cfg conda-meta',
  shims: 'bin libexec plugins versions version installs',
};
const CREDENTIAL = /:\/\/[^\s/]*@|token|passw|secret|extraheader|authorization|oauth|api.?key|pass\s*=/i;

export const isFreeOfCredentials = (file: string): boolean =>
  !entryAt(file)?.isDirectory() && !CREDENTIAL.test(readText(file) ?? '');

const listIn = (value = ''): string[] => value.split(delimiter).filter((path) => isAbsolute(path));
const partsOf = (folder: string, parts = ''): string[] =>
  parts.split(' ').flatMap((part) => (part ? join(folder, part) : []));

const placesOf = (table: typeof FOLDERS, env: NodeJS.ProcessEnv): string[] =>
  table.flatMap(([variable, usual, parts]) => partsOf(listIn(env[variable])[0] ?? join(homedir(), usual), parts));

/** A folder of programs, with the rest of their installation. */
function installation(programs: string): string[] {
  const [modules] = /^.*?\/node_modules(?=\/)/.exec(programs) ?? [];
  if (modules) return [modules];
  const top = dirname(programs);
  const isWholeKit = ['pkg/tool', 'lib/jrt-fs.jar'].some((mark) => existsSync(join(top, mark)));
  return isWholeKit ? [top] : [programs, ...partsOf(top, BESIDE[basename(programs)])];
}

/** A program that is a link needs its target, but not the other files of whatever folder that is in. */
function linked(program: string): string[] {
  if (!entryAt(program)?.isSymbolicLink() || !existsSync(program)) return [];
  const folder = dirname(realpathSync(program));
  return [program, ...(/\/bin$|\/node_modules\//.test(folder) ? installation(folder) : [])];
}

/** The Python that a virtual environment was made from, if this folder is one. */
function basePython(environment: string): string[] {
  const [, home] = /^home\s*=\s*(\/.*?)\s*$/m.exec(readText(join(environment, 'pyvenv.cfg')) ?? '') ?? [];
  const pythons = home ? namesIn(home).filter((name) => /^(python|pypy)[\d.]*$/.test(name)) : [];
  return home && pythons.length > 0
    ? [...installation(home), ...pythons.flatMap((name) => linked(join(home, name)))]
    : [];
}

/** All that the user's tools may need to read. `projects` may hold virtual environments. Some paths will not exist. */
export function toolchainPaths(
  env: NodeJS.ProcessEnv,
  projects: readonly string[],
  isHidden: (path: string) => boolean,
): string[] {
  const active = [env.VIRTUAL_ENV, env.UV_PROJECT_ENVIRONMENT, env.CONDA_PREFIX].flatMap((value) => listIn(value));
  const programs = [dirname(process.execPath), ...listIn(env.PATH), ...active.map((folder) => join(folder, 'bin'))].map(
    (folder) => resolve(folder),
  );
  const inProjects = projects.flatMap((project) => namesIn(project).map((name) => join(project, name)));
  const hidden = [...new Set(programs)].filter(isHidden);
  const environments = [...programs.map((folder) => dirname(folder)), ...inProjects];
  return [
    ...placesOf(FOLDERS, env),
    ...placesOf(SETTINGS, env).filter((file) => existsSync(file) && isFreeOfCredentials(file)),
    ...CODE_VARIABLES.flatMap((name) => listIn(env[name])),
    ...programs.flatMap(installation),
    ...hidden.flatMap((folder) => listable(folder).flatMap(({ name }) => linked(join(folder, name)))),
    ...environments.filter((folder) => existsSync(join(folder, 'pyvenv.cfg'))).flatMap(basePython),
  ];
}

/** Caches that save much time, and that their tools cannot use without writing to them. */
export const buildCaches = (env: NodeJS.ProcessEnv): string[] => [
  ...listIn(env.GOCACHE),
  ...placesOf([['XDG_CACHE_HOME', '.cache', 'go-build']], env),
];
