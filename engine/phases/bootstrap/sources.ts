import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, join, resolve } from 'node:path';
import picomatch from 'picomatch';
import type { RunState } from '../../loop/state.js';
import type { Source } from '../../profile/index.js';
import { claudeFolderName, claudeHome } from '../../system/claude-folders.js';
import { redact } from '../../system/environment.js';
import { readText, walk } from '../../system/files.js';
import { clip, oneLine, plain, plural } from '../../system/text.js';
import type { Effects } from '../../trial/effects.js';
import { DEPENDENCY_FOLDER, gitRootOf } from '../../workspace/project.js';

type Needs = Pick<Effects, 'trail' | 'workspace' | 'shell' | 'warn'>;

const COMMAND_TIMEOUT_MS = 60_000;
const MAX_CHARS = 700;
const FILES_SHOWN = 4;
const LINES_SHOWN = 8;
const LARGEST_OUTLINED = 1_000_000;

/** Where a source is, if it names neither a path nor a command. */
const USUAL: Record<Source['type'], Pick<Source, 'path' | 'command'>> = {
  session_transcripts: { path: '~/.claude/projects/{project}' },
  memory: { path: '~/.claude/projects/{project}/memory' },
  config: { path: '.claude' },
  git_history: { command: 'git log --oneline -30' },
  user_provided: {},
};

interface File {
  path: string;
  size: number;
  modified: Date;
}

function fileAt(path: string): File[] {
  try {
    const stats = statSync(path);
    return stats.isFile() ? [{ path, size: stats.size, modified: stats.mtime }] : [];
  } catch {
    return [];
  }
}

/** `~` is the user's home, and `{project}` is Claude Code's folder name for the project. */
function filesAt(written: string, project: string): File[] {
  const named = written.replaceAll('{project}', claudeFolderName(project)).replace(/(?<=.)\/+$/, '');
  // Only what the profile wrote can be a pattern; the folders above it may have brackets in their names.
  const locate = (path: string) =>
    resolve(
      project,
      path.replace(/^~\/\.claude(?=\/|$)/, claudeHome).replace(/^~(?=\/|$)/, () => homedir()),
    );
  const below = (folder: string) =>
    walk(folder, (name) => /^\.(git|kaizen)$/.test(name) || DEPENDENCY_FOLDER.test(name));
  const place = locate(named);
  const literal = [place, ...below(place).map((file) => join(place, file))].flatMap(fileAt);
  const { base, glob } = picomatch.scan(named);
  if (literal.length > 0 || !glob) return literal;
  const matches = picomatch([glob, `${glob}/**`], { dot: true });
  return below(locate(base)).flatMap((file) => (matches(file) ? fileAt(join(locate(base), file)) : []));
}

/** Headings, keys and column names say what a file is about, and hold none of its values. */
function namesIn(path: string, text: string): string[] {
  const all = (pattern: RegExp, within = text) => [...within.matchAll(pattern)].flatMap(([, name]) => name ?? []);
  if (/\.(md|markdown)$/i.test(path))
    return all(/^#{1,3} +(.+)/gm, text.replace(/^ *(```|~~~)[\s\S]*?(^ *\1|$(?!\s))/gm, ''));
  if (/\.json$/i.test(path)) return all(/(?:^\s*\{\s*|^(?: {1,4}|\t))"([a-z$][\w-]{0,30})" *:/gim);
  if (/\.(ya?ml|toml|ini)$/i.test(path)) return all(/^\[*([a-z][\w.-]{0,30})(?:\]| *= |:\s)/gim);
  const cells = /\.[ct]sv$/i.test(path) ? (text.split('\n', 1)[0]?.split(/[,;\t]/) ?? []) : [];
  return cells.every((cell) => /^[\p{L}\p{Zs}"_()%/-]*$/u.test(cell))
    ? cells.map((cell) => cell.replaceAll('"', ''))
    : [];
}

function outline({ path, size }: File): string {
  try {
    const names = size < LARGEST_OUTLINED ? namesIn(path, plain(readText(path) ?? '')) : [];
    return `  ${basename(path)}${names.length > 0 ? `: ${oneLine(redact(names.slice(0, 10).join('; ')), 160)}` : ''}`;
  } catch {
    return `  ${basename(path)}, which cannot be read`;
  }
}

function summariseFiles(state: RunState, { trail, warn }: Needs, { type }: Source, path: string): string {
  const isTranscript = (file: File) => file.path.endsWith('.jsonl');
  const pattern = state.settings.user && type === 'session_transcripts' ? path.replace('{project}', '*') : path;
  const files = filesAt(pattern, trail.project).filter((file) => type !== 'session_transcripts' || isTranscript(file));
  if (files.length === 0) {
    if (type === 'user_provided') warn(`The profile's source ${path} matches no file. Correct its path.`);
    return `nothing at ${pattern}`;
  }
  const kilobytes = Math.ceil(files.reduce((total, { size }) => total + size, 0) / 1024);
  const total = `${plural(files.length, 'file')}, ${kilobytes} kB, at ${pattern}`;
  if (type === 'session_transcripts') {
    const days = files.map(({ modified }) => modified.toISOString().slice(0, 10)).sort();
    return `${total}, written from ${days[0]} to ${days.at(-1)}`;
  }
  // Nearest first, and a README says more than the .editorconfig beside it.
  const rank = (file: File) => 2 * file.path.split('/').length + Number(basename(file.path).startsWith('.'));
  const shown = files.sort((a, b) => rank(a) - rank(b) || (a.path < b.path ? -1 : 1)).slice(0, FILES_SHOWN);
  return [total, ...shown.map(outline)].join('\n');
}

async function summariseCommand(
  { trail, workspace, shell, warn }: Needs,
  { type }: Source,
  command: string,
): Promise<string> {
  if (type === 'git_history' && command.startsWith('git ') && !gitRootOf(trail.project))
    return 'the folder has no git history';
  const folder = (await workspace.current()).forCommand();
  const options = { timeoutMs: COMMAND_TIMEOUT_MS, role: 'source', isPrivate: type === 'session_transcripts' } as const;
  const { exitCode, stdout, timedOut } = await shell(command, folder, options);
  if (exitCode !== 0 || timedOut) {
    const failure = redact(`\`${command}\` ${timedOut ? 'timed out' : `failed with exit code ${exitCode}`}`);
    warn(`The profile's source ${failure}, so the agents go without it.`);
    return failure;
  }
  const lines = stdout.split('\n').filter((line) => line.trim());
  // What was said in a session is never quoted, however it is fetched.
  if (lines.length === 0 || type === 'session_transcripts') return plural(lines.length, 'line');
  // Before anything is cut short, since half a key no longer looks like one.
  const shown = redact(plain(lines.slice(0, LINES_SHOWN).join('\n'))).split('\n');
  return [`${plural(lines.length, 'line')}, beginning:`, ...shown.map((line) => `  ${clip(line, 100)}`)].join('\n');
}

/** A few lines for each of the profile's sources. Nothing is pasted whole. */
export async function collectSources(state: RunState, effects: Needs): Promise<string> {
  const { sources, capture_strategy } = state.profile.initial_state;
  const parts: string[] = [];
  for (const source of sources) {
    const isNamed = source.path || source.command || capture_strategy === 'manual';
    const { path, command } = isNamed ? source : USUAL[source.type];
    const summaries = [
      ...(path ? [summariseFiles(state, effects, source, path)] : []),
      ...(command ? [await summariseCommand(effects, source, command)] : []),
    ];
    const label = oneLine(source.description ?? source.type, 100);
    for (const summary of summaries) parts.push(clip(redact(`- ${label}: ${summary}`), MAX_CHARS));
  }
  return parts.join('\n');
}
