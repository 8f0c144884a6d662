import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { median } from '../engine/ratchet/statistics.js';
import { GitCheckout } from '../engine/workspace/git-checkout.js';
import { scoreProject, tempFolder } from '../tests/support/project.js';
import { type Row, timeRow } from './row.js';

const PACKAGES = 1000;
const FILES_A_PACKAGE = 50;
const FILE = 'x'.repeat(3000);
const ROUNDS = 3;

async function timed(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** The time until a run's first command can start, against what a person would type for the same. */
export async function benchDependencies(): Promise<Row[]> {
  const project = scoreProject({}, { '.gitignore': 'node_modules\n' });
  for (let n = 0; n < PACKAGES * FILES_A_PACKAGE; n++) {
    project.write({ [`node_modules/package-${n % PACKAGES}/${n % 3 ? 'lib/' : ''}${n}.js`]: FILE });
  }
  const [commit, byHand] = [project.git('rev-parse', 'HEAD'), join(tempFolder(), 'project')];
  const rounds: { shell: number; kaizen: number }[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const shell = await timed(() => {
      project.git('worktree', 'add', '--detach', byHand);
      execFileSync('cp', ['-RPp', project.path('node_modules'), byHand]);
    });
    project.git('worktree', 'remove', '--force', byHand);
    const checkout = new GitCheckout({ repository: project.root, prefix: '', logs: tempFolder() }, tempFolder());
    rounds.push({ shell, kaizen: await timed(() => checkout.show(commit)) });
    await checkout.remove();
  }
  const of = (side: 'shell' | 'kaizen') => median(rounds.map((round) => round[side]));
  return [
    timeRow('a worktree with 50,000 dependency files', '`git worktree add` and `cp`', of('kaizen'), of('shell'), 1.5),
  ];
}
