import { existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { explain } from '../../engine/errors.js';
import { summaryOf } from '../../engine/loop/open.js';
import { Run } from '../../engine/loop/run.js';
import { holderMark } from '../../engine/loop/start.js';
import { namesIn, readText } from '../../engine/system/files.js';
import { tryGit } from '../../engine/system/git.js';
import { kaizenHome } from '../../engine/system/package.js';
import { shellWord } from '../../engine/system/text.js';
import { nextCommands } from '../../engine/trail/report.js';
import { journaledRuns, readSummary, runsFolder } from '../../engine/trail/runs.js';
import { toolkit } from '../toolkit.js';
import type { Finding } from './finding.js';

const leftover = (text: string, fix?: string): Finding => ({ area: 'leftover', level: 'note', text, fix });

const hasEnded = (folder: string): boolean => /^(done|failed)$/.test(readSummary(folder)?.status ?? '');

function unfinished(folder: string): Finding[] {
  try {
    const run = new Run(folder, toolkit);
    if (run.journal.alteredAt) throw run.journal.damaged(`line ${run.journal.alteredAt} was altered`);
    if (run.owner || run.state.step === 'ended') return [];
    const summary = summaryOf(run);
    const state = summary.waiting_for ? 'waits for a person' : 'was interrupted';
    return [leftover(`the run ${run.id} ${state}`, `${nextCommands(summary)[0]}, or kaizen stop ${run.id}`)];
  } catch (error) {
    const { message, fix } = explain(error);
    return [leftover(message, fix)];
  }
}

/** The working folders of runs that have ended or were deleted, and of repositories that are gone. */
function orphans(project: string): Finding[] {
  const parent = join(kaizenHome(), 'worktrees');
  const isOrphan = (name: string) => {
    const runs = [false, true]
      .map((user) => runsFolder(project, user))
      .find((each) => name.endsWith(holderMark(project, each)));
    const run = runs && join(runs, name.slice(0, -holderMark(project, runs).length));
    if (run) return !existsSync(join(run, 'events.jsonl')) || hasEnded(run);
    const pointers = namesIn(join(parent, name, 'a')).map((top) => readText(join(parent, name, 'a', top, '.git')));
    return pointers.some((pointer) => pointer && !existsSync(pointer.replace('gitdir:', '').trim()));
  };
  return namesIn(parent)
    .filter(isOrphan)
    .map((name) =>
      leftover(
        `the worktree ${name} belongs to no run`,
        `rm -rf ${shellWord(join(parent, name))} && git worktree prune`,
      ),
    );
}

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
