/** A file of Debian 12: a source package's upstream archive, or a binary package that holds the source with its tests. */
export interface DebianFile {
  /** The package's name. The file's name holds the version. */
  debian: string;
  file: string;
  sha256: string;
  /** Where the project is in a binary package. */
  folder?: string;
}

/** Lines are named by number, which the checksum keeps true. */
export interface Edit {
  title: string;
  file: string;
  lines: readonly [first: number, last: number];
  text: string;
}

/** One real project, and what its user types. */
export interface Trial {
  name: string;
  version: string;
  kind: string;
  /** `npm`: the package of this name in trials/package-lock.json. */
  source: DebianFile | 'npm';
  needs: readonly Program[];
  /** Shell commands that make the unpacked source a working checkout. `$MODULES` is the trials' own node_modules. */
  setUp?: readonly string[];
  /** Lines for .gitignore, which most archives leave out. */
  ignore?: readonly string[];
  env?: Record<string, string>;
  /** An ignored file that the tests need. The first run must fail and name it. */
  needsIgnored?: string;
  /** The default is code-refactoring. A list holds the flags of a run without a profile. */
  profile?: string | readonly string[];
  /** Without one, the built-in rules propose. */
  edit?: Edit;
}

/** A command that succeeds where the program is installed, and the Debian package that has it. */
export const PROGRAMS = {
  git: ['git --version', 'git'],
  apt: ['apt-get --version && dpkg-deb --version && xz --version', 'xz-utils'],
  pytest: ['python3 -c "import pytest, venv"', 'python3-pytest python3-venv'],
  cargo: ['cargo --version', 'cargo'],
  go: ['go version', 'golang-go'],
  cc: ['cc --version && make --version', 'build-essential'],
  cmake: ['cmake --version', 'cmake'],
} as const;

export type Program = keyof typeof PROGRAMS;
