import { type Dirent, mkdirSync, readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, join } from 'node:path';
import { KaizenError } from '../errors.js';
import { runCommand } from '../process/command.js';
import { listable } from '../system/files.js';
import { lastLines } from '../system/text.js';

/** The system's `cp` is faster than Node's, and clones on macOS too. The second form is for one that cannot clone. */
const FLAGS = [process.platform === 'darwin' ? ['-RPp', '-c'] : ['-RPp', '--reflink=auto'], ['-RPp']];
/** These folders hold nearly all the files of their parent, so their contents are split among the workers. */
const CROWDED = /^(\.pnpm|lib|python[\d.]+|site-packages)$/;
const WORKERS = Math.min(4, availableParallelism());
const NAMES_A_COMMAND = { least: 16, most: 1000 };
const TIMEOUT_MS = 30 * 60_000;

interface Batch {
  from: string;
  to: string;
  names: string[];
}

function batchesOf(from: string, to: string, skip: RegExp): Batch[] {
  mkdirSync(to, { recursive: true });
  const entries = readdirSync(from, { withFileTypes: true }).filter(({ name }) => !skip.test(name));
  const crowded = entries.filter((entry) => entry.isDirectory() && CROWDED.test(entry.name));
  const names = entries.filter((entry) => !crowded.includes(entry)).map(({ name }) => `./${name}`);
  const { least, most } = NAMES_A_COMMAND;
  const size = Math.min(most, Math.max(least, Math.ceil(names.length / WORKERS)));
  const batches = crowded.flatMap(({ name }) => batchesOf(join(from, name), join(to, name), skip));
  while (names.length > 0) batches.push({ from, to, names: names.splice(0, size) });
  return batches;
}

async function copyBatch({ from, to, names }: Batch): Promise<void> {
  let said = '';
  for (const flags of FLAGS) {
    const options = {
      cwd: from,
      env: { PATH: `/bin:/usr/bin:${process.env.PATH}`, LC_ALL: 'C' },
      timeoutMs: TIMEOUT_MS,
    };
    const { exitCode, stderr } = await runCommand(['cp', ...flags, ...names, to], options);
    said = stderr.trim();
    // Unreadable files are skipped: the user's commands cannot read them in the original either.
    if (exitCode === 0 || said.split('\n').every((line) => line.endsWith('Permission denied'))) return;
  }
  const fix = 'Make room there, or set TMPDIR to a folder on a larger disk.';
  throw new KaizenError('system', `${basename(from)} could not be copied to ${to}: ${lastLines(said, 3)}`, fix);
}

/** Copies a folder with its files' times, by cloning where the file system can. Links are copied as they are. */
export async function copyFolder(from: string, to: string, skip: RegExp): Promise<void> {
  const batches = batchesOf(from, to, skip);
  const work = async () => {
    for (let batch = batches.pop(); batch; batch = batches.pop()) await copyBatch(batch);
  };
  // Wait for every `cp` before throwing, or one would write into a folder that the caller is removing.
  const results = await Promise.allSettled(Array.from({ length: WORKERS }, work));
  for (const result of results) if (result.status === 'rejected') throw result.reason;
}

/** Visits all below a folder, with no `stat`. `folder` is the entry's own, relative to `root`. */
export function walkEntries(root: string, visit: (entry: Dirent, folder: string) => void, folder = '.'): void {
  for (const entry of listable(`${root}/${folder}`)) {
    visit(entry, folder);
    if (entry.isDirectory()) walkEntries(root, visit, `${folder}/${entry.name}`);
  }
}
