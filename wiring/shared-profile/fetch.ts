import { existsSync, mkdtempSync, readFileSync, realpathSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { KaizenError } from '../../engine/errors.js';
import { runCommand } from '../../engine/process/command.js';
import { commitOf } from '../../engine/process/git.js';
import { formatDiagnostic, parseProfile } from '../../engine/profile/index.js';
import { projectEnvironment } from '../../engine/system/environment.js';
import { entryAt, remove, walk } from '../../engine/system/files.js';
import { lastLines } from '../../engine/system/text.js';
import { isExecutable } from '../../engine/workspace/edits.js';
import { commandsOf, type Shared } from './review.js';

const MAX = { files: 200, bytes: 5 * 1024 * 1024, cloneMs: 5 * 60_000 };
const GIT_URL = /^[a-z][a-z+]*:\/\/|^[\w.-]+@[\w.-]+:/i;
const FILE_NAME = 'PROFILE.md';

const isClutter = (name: string): boolean => /^(\.git|node_modules|\.venv|__pycache__|\.DS_Store)$/i.test(name);

function findFile(root: string, source: string, name: string | undefined): string {
  const found = walk(root, (each, path) => isClutter(each) || path.endsWith('.kaizen/runs'))
    .filter((path) => basename(path) === FILE_NAME && entryAt(join(root, path))?.isFile())
    .map((path) => ({ file: join(root, path), folder: dirname(path) }));
  const isNamed = ({ file, folder }: (typeof found)[number]) =>
    [folder, basename(folder), parseProfile(readFileSync(file), file).profile?.name].includes(name);
  const top = found.filter(({ folder }) => folder === '.');
  const [only, other] = name ? found.filter(isNamed) : top.length > 0 ? top : found;
  if (only && !other) return only.file;
  if (found.length === 0)
    throw new KaizenError(
      'usage',
      `there is no ${FILE_NAME} in ${source}`,
      'Name a profile, its folder or its repository.',
    );
  const problem = only ? 'holds several profiles' : `holds no profile named "${name}"`;
  throw new KaizenError(
    'usage',
    `${source} ${problem}`,
    `Add --name with one of: ${found.map(({ folder }) => folder).join(', ')}.`,
  );
}

function checkSize(folder: string, paths: readonly string[]): void {
  const bytes = paths.reduce((total, path) => total + (entryAt(join(folder, path))?.size ?? 0), 0);
  if (paths.length <= MAX.files && bytes <= MAX.bytes) return;
  const fix = `Give it a folder of its own; or name the ${FILE_NAME} itself, to take only the files that it mentions.`;
  throw new KaizenError(
    'usage',
    `the profile comes with more than ${MAX.files} files or 5 MB, too much to look through`,
    fix,
  );
}

/**
 * Reads a profile with its whole folder (`isWhole`), or with only its references and the files that its commands
 * mention.
 */
function read(file: string, label: string, isWhole: boolean): Shared {
  const folder = dirname(file);
  checkSize(folder, [basename(file)]);
  const bytes = readFileSync(file);
  const { profile, diagnostics } = parseProfile(bytes, label);
  if (!profile)
    throw new KaizenError(
      'profile',
      diagnostics.map(formatDiagnostic).join('\n'),
      'Nothing was installed; tell its author.',
    );
  const commands = commandsOf(profile)
    .map(({ command }) => command)
    .join('\n');
  const isMentioned = (path: string) => /^references(\/|$)/.test(path) || commands.includes(`/${path}`);
  const beside = walk(folder, (name, path) => isClutter(name) || name === '.kaizen' || !(isWhole || isMentioned(path)))
    .filter((path) => path !== basename(file) && path.toLowerCase() !== FILE_NAME.toLowerCase())
    .sort();
  const regular = beside.filter((path) => entryAt(join(folder, path))?.isFile());
  checkSize(folder, regular);
  const others = regular.map((path) => ({
    path,
    bytes: readFileSync(join(folder, path)),
    executable: isExecutable(join(folder, path)),
  }));
  return {
    profile,
    files: [{ path: FILE_NAME, bytes, executable: false }, ...others],
    leftOut: beside.filter((path) => !regular.includes(path)),
  };
}

function readFolder(root: string, source: string, name: string | undefined): Shared {
  const file = findFile(root, source, name);
  return read(file, source.replace(/\/$/, '') + file.slice(root.length), true);
}

async function clone(url: string, ref: string | undefined, into: string): Promise<void> {
  const argv = [
    'git',
    '-c',
    'core.hooksPath=/dev/null',
    'clone',
    '--quiet',
    '--depth=1',
    ...(ref ? [`--branch=${ref}`] : []),
    '--',
    url,
    into,
  ];
  // Other transports, such as ext::, run a command before anyone has seen the profile.
  const env = { ...projectEnvironment(), GIT_TERMINAL_PROMPT: '0', GIT_ALLOW_PROTOCOL: 'https:http:ssh:git:file' };
  const { exitCode, stderr, timedOut } = await runCommand(argv, { cwd: into, env, timeoutMs: MAX.cloneMs });
  if (exitCode === 0) return;
  const why = timedOut ? 'it took over five minutes' : lastLines(stderr, 5);
  throw new KaizenError(
    'git',
    `cannot clone ${withoutLogin(url)}: ${withoutLogin(why)}`,
    'Check the address, or clone it yourself and give the path.',
  );
}

export const withoutLogin = (text: string): string => text.replace(/(https?:\/\/)[^/@\s]+@/g, '$1');

/** Reads a profile from a repository, a folder or a file. Nothing of it is run. */
export async function fetchShared(
  source: string,
  cwd: string,
  { name, ref }: { name?: string; ref?: string },
): Promise<Shared> {
  const path = resolve(
    cwd,
    source.replace(/^~(?=\/)/, () => homedir()),
  );
  const isUrl = GIT_URL.test(source);
  if (!isUrl && !existsSync(path))
    throw new KaizenError(
      'usage',
      `there is nothing at ${path}`,
      'Give a path, or a whole git URL such as https://HOST/OWNER/REPOSITORY.',
    );
  const isBare = existsSync(join(path, 'HEAD')) && existsSync(join(path, 'objects'));
  if (!isUrl && !isBare && !ref) {
    const real = realpathSync(path);
    return entryAt(real)?.isFile() ? read(real, source, false) : readFolder(real, source, name);
  }
  const folder = mkdtempSync(join(tmpdir(), 'kaizen-profile-'));
  try {
    await clone(isUrl ? source : path, ref, folder);
    return { ...readFolder(folder, withoutLogin(source), name), commit: await commitOf(folder, 'HEAD') };
  } finally {
    remove(folder);
  }
}
