import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { withoutCodes } from '../../engine/measure/output.js';
import type { CommandResult } from '../../engine/process/command.js';

type Installer = (name: string, has: (file: string) => boolean) => string;

const python: Installer = (name, has) =>
  (has('uv.lock') && `uv add --dev ${name}`) ||
  (has('poetry.lock') && `poetry add --group dev ${name}`) ||
  `python -m pip install ${name}`;
const node: Installer = (name, has) =>
  `${(has('pnpm-lock.yaml') && 'pnpm add') || (has('yarn.lock') && 'yarn add') || (has('bun.lock') && 'bun add') || 'npm install'} -D ${name}`;
const cargo: Installer = (name) => `cargo install ${name}`;

const notFound = (programs: string) =>
  new RegExp(`\\b(${programs}): (?:command )?not found|command not found: (${programs})\\b`);

/** How each tool says that its coverage provider is absent. The package is the first group, unless it is named. */
const PROVIDERS: { sign: RegExp; install: Installer; name?: string }[] = [
  { sign: /unrecognized arguments:.* --cov\b/, install: python, name: 'pytest-cov' },
  { sign: /No module named '?(coverage|pytest)\b/, install: python },
  { sign: notFound('coverage|pytest'), install: python },
  { sign: /(?:Cannot find (?:dependency|package|module)|Failed to load url) '?(@vitest\/coverage-\w+)/, install: node },
  { sign: notFound('c8|nyc|vitest|jest'), install: node },
  { sign: /missing packages and no YES option: \["(c8|nyc)@/, install: node },
  { sign: /no such (?:sub)?command: `llvm-cov`/, install: cargo, name: 'cargo-llvm-cov' },
  { sign: /no such (?:sub)?command: `tarpaulin`/, install: cargo, name: 'cargo-tarpaulin' },
];

/** The package whose absence made the command fail, and how to get it. */
export function missingProvider(root: string, { exitCode, stdout, stderr }: CommandResult): string | undefined {
  if (exitCode === 0) return undefined;
  const said = withoutCodes(`${stdout.slice(-8000)}\n${stderr.slice(-8000)}`);
  for (const { sign, install, name: named } of PROVIDERS) {
    const match = sign.exec(said);
    const name = match && (named ?? match.slice(1).find(Boolean));
    if (!name) continue;
    const command = install(name, (file) => existsSync(join(root, file)));
    const version = name.startsWith('@vitest/') ? ", in the version of the project's Vitest" : '';
    return `the coverage command needs ${name}, which is not installed. Install it with \`${command}\`${version}`;
  }
  return undefined;
}
