import { lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { sha256 } from './fetch.js';
import { type Place, run } from './shell.js';

/** A value for each thing of the user's, under `file PATH`, `index PATH`, `ref NAME` or `stash`. */
export type Snapshot = Map<string, string>;

/** kaizen's trail with its spare copy, and the parts of git's folder that any commit changes or that are read through git. */
const LEFT_OUT = /^(\.kaizen|\.git\/(kaizen|objects|logs|refs|packed-refs|index|ORIG_HEAD))$/;

function addFiles(into: Snapshot, root: string, folder = ''): void {
  for (const name of readdirSync(join(root, folder))) {
    const path = join(folder, name);
    if (LEFT_OUT.test(path)) continue;
    const full = join(root, path);
    const stats = lstatSync(full);
    const content = stats.isSymbolicLink() ? readlinkSync(full) : stats.isFile() && sha256(full);
    // Git leaves this folder behind, empty, when the last worktree is removed.
    if (path !== '.git/worktrees') into.set(`file ${path}`, `${stats.mode} ${content}`);
    if (stats.isDirectory()) addFiles(into, root, path);
  }
}

export function snapshot(place: Place): Snapshot {
  const found: Snapshot = new Map([['stash', run('git stash list --format=%H', place)]]);
  addFiles(found, place.cwd);
  const listings = {
    index: run('git ls-files --stage -v -z', place).split('\0'),
    ref: run("git for-each-ref --format='%(objectname)%09%(refname)'", place).split('\n'),
  };
  for (const [kind, lines] of Object.entries(listings)) {
    for (const [value, name] of lines.map((line) => line.split('\t'))) {
      if (value && !name?.startsWith('refs/heads/kaizen/')) found.set(`${kind} ${name}`, value);
    }
  }
  return found;
}

/** What was added, removed or changed. */
export const differences = (before: Snapshot, after: Snapshot): string[] =>
  [...new Set([...before.keys(), ...after.keys()])].filter((key) => before.get(key) !== after.get(key));
