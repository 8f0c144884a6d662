// One run with every kind of decision, and ways to kill it again and again until it ends.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { survivors, usersWork, worktreesOf } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore, startKaizen, tempFolder, until } from '../support/project.js';

export const MODES = ['worktree', 'in-place'];

const SABOTEUR = `--import ${new URL('saboteur.mjs', import.meta.url).href}`;
const STEPS = [
  `${setScore(90)}; echo new > src/added`,
  `${setScore(95)}; mkdir src/deep; echo new > src/deep/file; rm src/old`,
  `${setScore(80)}; touch src/broken`,
  `${setScore(70)}; rm src/old`,
];

/** A project with work of the user's in it, and a kaizen home of its own. */
export function ordeal(mode: string) {
  const settings = { guards: ['test ! -e src/broken'], iteration_budget: STEPS.length, workspace: { mode } };
  const project = scoreProject(settings, { 'src/old': 'old\n', staged: 'one\n', unstaged: 'one\n' });
  project.write({ staged: 'two\n', unstaged: 'two\n', untracked: 'mine\n' }).git('add', 'staged');
  const home = tempFolder('home');
  const [before, agent] = [usersWork(project), agentDoing(...STEPS)];
  const temporary = tempFolder('tmp');
  const hasBegun = () =>
    project.runIds().some((id) => {
      const journal = `.kaizen/runs/${id}/events.jsonl`;
      return project.has(journal) && project.read(journal).includes('\n');
    });

  /** Starts the run, or resumes it. */
  const start = (fault?: string) =>
    startKaizen(hasBegun() ? ['resume'] : ['run', 'score', '--agent-command', agent], {
      cwd: project.root,
      env: { KAIZEN_HOME: home, TMPDIR: temporary, ...(fault && { FAULT: fault, NODE_OPTIONS: SABOTEUR }) },
      detached: true,
    });

  /** All that must be the same, however often the run was killed. */
  async function outcome() {
    await until(() => survivors(home).length === 0);
    const trail = project.trail();
    const summary = trail.json('summary.json');
    const tip = summary.branch ?? 'HEAD';
    const { files, status, index } = usersWork(project);
    const below = (folder: string) => (existsSync(folder) ? readdirSync(folder, { recursive: true }).sort() : []);
    return {
      runs: project.runIds().length,
      ending: [summary.status, summary.convergence_reason, summary.current, summary.warnings],
      decisions: STEPS.map((_, at) => trail.decision(at + 1)).map(({ decision, reason }) => `${decision} ${reason}`),
      commits: project.git('log', '--format=%T %s', tip),
      recorded: summary.kept.map(({ commit }) => project.git('log', '-1', '--format=%T', commit)),
      branches: project.git('branch').split('\n').length,
      user: { files, status, index: mode === 'worktree' ? index === before.index : project.git('ls-files', '-s') },
      trail: below(trail.folder),
      locks: below(project.path('.git')).filter((path) => /\.lock$|next-index/.test(String(path))),
      worktrees: [worktreesOf(project), below(join(temporary, `kaizen-${process.getuid()}`))],
    };
  }
  return { project, start, outcome };
}

export async function undisturbed(mode: string) {
  const { start, outcome } = ordeal(mode);
  const began = performance.now();
  const { code, stderr } = await start().done;
  assert.equal(code, 0, stderr);
  return { ms: performance.now() - began, outcome: await outcome() };
}

/** Kills a run with `attack` until one of its processes gets to the end. */
async function besiege(mode: string, attack: (start: ReturnType<typeof ordeal>['start']) => Promise<{ code; stderr }>) {
  const { start, outcome } = ordeal(mode);
  for (let kills = 0; ; kills++) {
    const { code, stderr } = await attack(start);
    if (code === null) continue;
    assert.equal(code, 0, stderr);
    return { kills, outcome: await outcome() };
  }
}

/** Each process gets as many lines into the journal as `stride` says, and dies at the next: `before`, `torn` or `after`. */
export const killAtSteps = (mode: string, how: () => string, stride = () => 1) =>
  besiege(mode, (start) => {
    const what = how();
    return start(`${what}:${stride() + (what === 'after' ? 0 : 1)}`).done;
  });

/** Each process is killed after `delay` milliseconds: alone, or every other time together with its git. */
export function killAtMoments(mode: string, delay: () => number) {
  let round = 0;
  return besiege(mode, async (start) => {
    const { child, done } = start();
    const isOver = await Promise.race([done, sleep(delay())]);
    try {
      if (!isOver) process.kill(Number(child.pid) * (round++ % 2 ? -1 : 1), 'SIGKILL');
    } catch {
      // It has just ended.
    }
    return done;
  });
}
