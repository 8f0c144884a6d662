// Gets the projects with npm and apt-get, from the registries that those are set up to use.
import { createHash } from 'node:crypto';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { attempt, run } from './shell.js';
import type { DebianFile, Trial } from './trial.js';

export const CACHE = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'kaizen-trials');
const HERE = fileURLToPath(new URL('.', import.meta.url));
const SUITE = 'bookworm';
const KEYRING = '/usr/share/keyrings/debian-archive-keyring.gpg';

export const sha256 = (path: string): string => createHash('sha256').update(readFileSync(path)).digest('hex');

/** The node_modules of trials/package-lock.json, installed once for each version of that file. */
export function npmModules(): string {
  const cwd = join(CACHE, `npm-${sha256(join(HERE, 'package-lock.json')).slice(0, 12)}`);
  // npm writes this file last.
  if (!existsSync(join(cwd, 'node_modules/.package-lock.json'))) {
    for (const name of ['package.json', 'package-lock.json']) cpSync(join(HERE, name), join(cwd, name));
    run('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { cwd });
  }
  return join(cwd, 'node_modules');
}

function debianMirror(): string {
  const format = '$(RELEASE) $(REPO_URI)';
  const known = run(['apt-get', 'indextargets', '--no-release-info', '--format', format], { cwd: CACHE });
  const mirror =
    process.env.DEBIAN_MIRROR || /^(?:bookworm|trixie|forky|sid|stable) (\S+\/debian)\/?$/m.exec(known)?.[1];
  if (mirror) return mirror;
  throw new Error("apt's sources name no Debian mirror. Set DEBIAN_MIRROR to one, and install debian-archive-keyring.");
}

let aptCommand: string[] | undefined;

/** apt-get with sources and lists of its own, so that it needs no root and leaves the system's alone. */
function apt(): string[] {
  if (aptCommand) return aptCommand;
  const folder = join(CACHE, 'apt');
  for (const name of ['lists/partial', 'cache', 'empty']) mkdirSync(join(folder, name), { recursive: true });
  const entry = `[arch=amd64 signed-by=${KEYRING}] ${debianMirror()} ${SUITE} main\n`;
  writeFileSync(join(folder, 'sources.list'), `deb ${entry}deb-src ${entry}`);
  const settings = [
    `Dir::Etc::SourceList=${folder}/sources.list`,
    `Dir::Etc::SourceParts=${folder}/empty`,
    `Dir::State::Lists=${folder}/lists`,
    `Dir::Cache=${folder}/cache`,
    'Dir::State::status=/dev/null',
    'APT::Architecture=amd64',
  ];
  const command = ['apt-get', '-qq', ...settings.flatMap((setting) => ['-o', setting])];
  run([...command, 'update'], { cwd: folder });
  aptCommand = command;
  return command;
}

function download({ debian, file, sha256: pinned }: DebianFile): string {
  const cwd = join(CACHE, 'debian');
  const path = join(cwd, file);
  if (existsSync(path) && sha256(path) === pinned) return path;
  mkdirSync(cwd, { recursive: true });
  rmSync(path, { force: true });
  // A source package may have further archives, which are not needed: only this file says whether it worked.
  const verb = file.endsWith('.deb') ? ['download'] : ['source', '--only-source', '--tar-only'];
  const { output } = attempt([...apt(), ...verb, debian], { cwd });
  if (!existsSync(path)) throw new Error(`apt-get did not fetch ${file}. Put a copy in ${cwd}.\n${output}`);
  if (sha256(path) !== pinned) throw new Error(`${path} does not have the pinned SHA-256, ${pinned}`);
  return path;
}

/** Puts the project's files in the empty folder `cwd`. */
export function unpack({ name, source }: Trial, cwd: string): void {
  if (source === 'npm') {
    cpSync(join(npmModules(), name), cwd, { recursive: true });
  } else if (source.folder) {
    const whole = mkdtempSync(join(tmpdir(), 'kaizen-deb-'));
    run(['dpkg-deb', '--extract', download(source), whole], { cwd });
    cpSync(join(whole, source.folder), cwd, { recursive: true });
    rmSync(whole, { recursive: true });
  } else {
    run(['tar', '--extract', '--no-same-owner', '--strip-components=1', '--file', download(source)], { cwd });
  }
}
