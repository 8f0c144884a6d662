// What a run must leave as it found it, and what it must not leave behind.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Every byte of the user's files and index, and where their HEAD is. */
export function usersWork(project) {
  const paths = readdirSync(project.root, { recursive: true, encoding: 'utf8' });
  const files = paths
    .filter(
      (path) =>
        !/^(\.git|\.kaizen\/(runs|lessons))(\/|$)|^\.kaizen$/.test(path) && statSync(project.path(path)).isFile(),
    )
    .map((path) => [path, `${statSync(project.path(path)).mode} ${readFileSync(project.path(path)).toString('hex')}`]);
  return {
    files: Object.fromEntries(files),
    index: readFileSync(project.path('.git/index')).toString('hex'),
    head: `${project.read('.git/HEAD')} ${project.git('rev-parse', 'HEAD')}`,
    status: project.git('--no-optional-locks', 'status', '--porcelain', '-uall'),
    stash: project.git('stash', 'list'),
  };
}

/** The processes that a run started and that still live: they all have its KAIZEN_HOME and a marker. Linux only. */
export function survivors(home = process.env.KAIZEN_HOME) {
  const read = (pid: string, name: string) => {
    try {
      return readFileSync(join('/proc', pid, name), 'latin1');
    } catch {
      return '';
    }
  };
  const pids = process.platform === 'linux' ? readdirSync('/proc').filter((name) => /^\d+$/.test(name)) : [];
  return pids
    .filter(
      (pid) => read(pid, 'environ').includes(`KAIZEN_HOME=${home}\0`) && read(pid, 'environ').includes('KAIZEN_TREE_'),
    )
    .map((pid) => read(pid, 'cmdline').replaceAll('\0', ' '));
}

export const worktreesOf = (project) => project.git('worktree', 'list').split('\n').length - 1;

export const branchesOf = (project) => project.git('branch', '--format=%(refname:short)').split('\n');
