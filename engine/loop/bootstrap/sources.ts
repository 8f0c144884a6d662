import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import picomatch from 'picomatch';
import type { Source } from '../../profile/index.js';
import { redact } from '../../system/environment.js';
import { entryAt, readText, walk } from '../../system/files.js';
import { clip, oneLine, plain, plural } from '../../system/text.js';
import type { Run } from '../run.js';

const COMMAND_TIMEOUT_MS = 60_000;
const MAX_CHARS = 700;

/** `~` is the user's home, and `{project}` is Claude Code's folder name for the project. */
export function sourcePath(written: string, project: string): string {
  const claude = process.env.CLAUDE_CONFIG_DIR || join(homedir(), '.claude');
  const expanded = written
    .replace(/^~\/\.claude(?=\/|$)/, () => claude)
    .replace(/^~(?=\/|$)/, () => homedir())
    .replaceAll('{project}', project.replace(/[^a-zA-Z0-9]/g, '-'));
  return resolve(project, expanded);
}

function filesAt(path: string): string[] {
  const { base, glob, isGlob } = picomatch.scan(path);
  if (entryAt(path)?.isFile()) return [path];
  const [folder, matches] = isGlob ? [base, picomatch(glob, { dot: true })] : [path, () => true];
  return walk(folder, (name) => name === '.git' || name === 'node_modules')
    .filter((file) => matches(file))
    .map((file) => join(folder, file));
}

/** Headings or keys say what a file is about, and hold none of its secrets. */
function outline(file: string): string {
  const text = (entryAt(file)?.size ?? 0) < 1_000_000 && /\.(md|json|ya?ml|toml)$/.test(file) ? readText(file) : '';
  const marks = [...(text ?? '').matchAll(/^#{1,3} +(.+)|^ {0,2}"?([\w-]+)"? *[:=]/gm)];
  const names = marks.flatMap(([, heading, key]) => (file.endsWith('.md') ? heading : key) ?? []);
  return names.length > 0 ? `: ${oneLine(names.slice(0, 10).join('; '), 160)}` : '';
}

function summariseFiles(run: Run, source: Source): string {
  const files = filesAt(sourcePath(source.path ?? '', run.project));
  if (files.length === 0) return `nothing at ${source.path}`;
  const kilobytes = Math.ceil(files.reduce((total, file) => total + (entryAt(file)?.size ?? 0), 0) / 1024);
  const total = `${plural(files.length, 'file')}, ${kilobytes} kB, at ${source.path}`;
  if (source.type === 'session_transcripts') return total;
  return [total, ...files.slice(0, 4).map((file) => `  ${file.split('/').at(-1)}${outline(file)}`)].join('\n');
}

async function summariseCommand(run: Run, command: string): Promise<string> {
  const site = await run.workspace.current();
  const { exitCode, stdout } = await run.lab.execute(command, site, COMMAND_TIMEOUT_MS, 'shared');
  if (exitCode !== 0) return `\`${command}\` failed`;
  const lines = plain(stdout.slice(0, 200_000))
    .split('\n')
    .filter((line) => line.trim());
  const shown = lines.slice(0, 8).map((line) => `  ${clip(line, 100)}`);
  return [`${plural(lines.length, 'line')}, beginning:`, ...shown].join('\n');
}

/** A few lines for each of the profile's sources. Nothing is pasted whole. */
export async function collectSources(run: Run): Promise<string> {
  const parts: string[] = [];
  for (const source of run.state.profile.initial_state.sources) {
    if (!source.command && !source.path) continue;
    const summary = source.command ? await summariseCommand(run, source.command) : summariseFiles(run, source);
    parts.push(clip(`- ${oneLine(source.description ?? source.type, 100)}: ${summary}`, MAX_CHARS));
  }
  return redact(parts.join('\n'));
}
