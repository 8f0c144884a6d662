import { git, splitNul } from '../process/git.js';

/** simple-git waits 50 ms after a command that prints nothing, and the trace is a line on stderr. */
export const NOT_SILENT = { GIT_TRACE: '1' };

export interface Status {
  commit: string;
  /** Tracked files that differ between the commit and the index. */
  staged: string[];
  /** Tracked files that differ between the index and the disk. */
  modified: string[];
  /** Untracked and ignored files, and whole folders of them. */
  others: string[];
}

/** The state of a worktree of kaizen's own, with paths relative to its top. */
export async function statusOf(top: string): Promise<Status> {
  const options = ['--porcelain=v2', '--branch', '-z', '-unormal', '--ignored=matching', '--no-renames'];
  const status: Status = { commit: '', staged: [], modified: [], others: [] };
  for (const entry of splitNul(await git(top, ['status', ...options, '--ignore-submodules=dirty']))) {
    const [, staged, modified, path = ''] = /^(?:1|u(?= )) (.)(.) (?:\S+ ){6}(.*)$/s.exec(entry) ?? [];
    if (entry.startsWith('# branch.oid ')) status.commit = entry.slice('# branch.oid '.length);
    else if (/^[?!] /.test(entry)) status.others.push(entry.slice(2).replace(/\/$/, ''));
    if (staged && staged !== '.') status.staged.push(path);
    if (modified && modified !== '.') status.modified.push(path);
  }
  return status;
}

/** The same in a third of the time, for a worktree whose tracked files are known to be those of `commit`. */
export async function untrackedIn(top: string, commit: string): Promise<Status> {
  const listed = await git(top, ['ls-files', '-z', '--others', '--directory'], { env: NOT_SILENT });
  return { commit, staged: [], modified: [], others: splitNul(listed).map((path) => path.replace(/\/$/, '')) };
}
