import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { explain } from '../../engine/errors.js';
import { tryGit } from '../../engine/process/git.js';
import { summaryOf } from '../../engine/run/access.js';
import { Run } from '../../engine/run/run.js';
import { entryAt, namesIn } from '../../engine/system/files.js';
import { holderOf } from '../../engine/system/lock.js';
import { shellWord } from '../../engine/system/text.js';
import { nextCommands } from '../../engine/trail/report.js';
import { journaledRuns, readSummary, runsFolder } from '../../engine/trail/runs.js';
import { gitDirOf } from '../../engine/workspace/git-worktrees.js';
import { formerWorkFolder, runIdOf, workFolderName, workFolderParents } from '../../engine/workspace/place.js';
import { measurers } from '../toolkit.js';
import type { Finding } from './tools.js';

const DAY_MS = 24 * 3600_000;

const leftover = (text: string, fix?: string): Finding => ({ area: 'leftover', level: 'note', text, fix });

const hasEnded = (folder: string): boolean => /^(done|failed)$/.test(readSummary(folder)?.status ?? '');

function unfinished(folder: string): Finding[] {
  try {
    const run = new Run(folder, measurers);
    run.trail.journal.checkUnaltered();
    if (run.owner || run.step === 'ended') return [];
    const summary = summaryOf(run);
    const state = summary.waiting_for ? 'waits for a person' : 'was interrupted';
    return [leftover(`the run ${run.id} ${state}`, `${nextCommands(summary)[0]}, or kaizen stop ${run.id}`)];
  } catch (error) {
    const { message, fix } = explain(error);
    return [leftover(message, fix)];
  }
}

/** The working folder of a run that has ended or was deleted, of a repository that is gone, or of a killed `measure`. */
function isOrphan(folder: string, project: string): boolean {
  const name = basename(folder).replace(/-verify$/, '');
  if (/^copy-\w{6}$/.test(name)) return Date.now() - (entryAt(folder)?.mtimeMs ?? 0) > DAY_MS;
  const run = [false, true]
    .map((user) => join(runsFolder(project, user), runIdOf(name) ?? name))
    .find((each) => [workFolderName(each), basename(formerWorkFolder(each, project))].includes(name));
  if (run) return !existsSync(join(run, 'events.jsonl')) || (hasEnded(run) && !holderOf(join(run, 'lock')));
  const gitDirs = namesIn(join(folder, 'a')).map((top) => gitDirOf(join(folder, 'a', top)));
  return gitDirs.some((gitDir) => gitDir && !existsSync(gitDir));
}

const orphans = (project: string): Finding[] =>
  workFolderParents()
    .flatMap((parent) => namesIn(parent).map((name) => join(parent, name)))
    .filter((folder) => isOrphan(folder, project))
    .map((folder) =>
      leftover(
        `the worktree ${basename(folder)} belongs to no run`,
        `rm -rf ${shellWord(folder)} && git worktree prune`,
      ),
    );

async function mergedBranches(project: string): Promise<Finding[]> {
  const format = '--format=%(refname:short) %(worktreepath)';
  const { stdout } = await tryGit(project, ['for-each-ref', format, '--merged=HEAD', 'refs/heads/kaizen/']);
  const names = stdout.split('\n').flatMap((line) => /^(\S+) $/.exec(line)?.[1] ?? []);
  return names.length > 0
    ? [
        leftover(
          `merged branches are still there: ${names.map((name) => basename(name)).join(', ')}`,
          `git branch -d ${names.join(' ')}`,
        ),
      ]
    : [];
}

export async function checkLeftovers(project: string): Promise<Finding[]> {
  const runs = journaledRuns(project).filter((folder) => !hasEnded(folder));
  const findings = [...runs.flatMap(unfinished), ...orphans(project), ...(await mergedBranches(project))];
  return findings.length > 0
    ? findings
    : [{ area: 'leftover', level: 'ok', text: 'no unfinished runs, stray worktrees or merged branches' }];
}
