import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { median } from '../engine/ratchet/statistics.js';
import { toJson, writeAtomic } from '../engine/system/files.js';
import { packageRoot } from '../engine/system/package.js';
import { markdownTable } from '../engine/trail/history/markdown.js';
import type { Summary } from '../engine/trail/records.js';

const ROUNDS = 9;
const [FEW, MANY] = [10, 1000];
const LIMIT = 2;
const PROFILES = ['speed', 'size', 'coverage'];

/** How a run's commit was taken. */
const KINDS = {
  recorded: 'merged with kaizen merge',
  byHand: 'merged by hand',
  waiting: 'none merged, a branch each',
  original: "the original plugin's",
};
type Kind = keyof typeof KINDS;

function exec(cwd: string, program: string, args: string[], input?: string): string {
  const env = { PATH: process.env.PATH, HOME: dirname(cwd), KAIZEN_HOME: join(dirname(cwd), 'home') };
  return execFileSync(program, args, { cwd, env, input, encoding: 'utf8', stdio: 'pipe', maxBuffer: 2 ** 28 });
}

const kaizen = (cwd: string, ...args: string[]) =>
  exec(cwd, process.execPath, [join(packageRoot, 'dist/cli/main.js'), ...args]);

/** A first commit on main, and one more for each of these branches. Returns all their ids. */
function repository(root: string, branches: string[]): string[] {
  mkdirSync(root);
  exec(root, 'git', ['init', '-q', '-b', 'main']);
  const commits = ['main', ...branches].map(
    (branch, index) =>
      `commit refs/heads/${branch}\nmark :${index + 1}\ncommitter b <b@example.com> ${1.7e9 + index} +0000\ndata 0\n` +
      `${branch === 'main' ? '' : 'from :1\n'}M 644 inline value\ndata <<END\n${5000 - index}\nEND\n\nget-mark :${index + 1}\n`,
  );
  const ids = exec(root, 'git', ['fast-import', '--quiet'], commits.join('')).trim().split('\n');
  exec(root, 'git', ['reset', '-q', '--hard']);
  return ids;
}

function realSummary(root: string): Summary {
  repository(root, []);
  const flags = ['--measure', 'cat value', '--minimize', 'value', '--scope', 'value', '--autonomy', 'autonomous'];
  return JSON.parse(kaizen(root, 'run', ...flags, '--budget', '1', '--agent-command', 'echo 4000 > value', '--json'));
}

/** A run a night, each a copy of a real run's summary with a commit of its own. */
function project(root: string, real: Summary, kind: Kind, count: number): string {
  const runs = Array.from({ length: count }, (_, index) => {
    const [started_at, profile] = [new Date(Date.UTC(2023, 0, 1 + index)).toISOString(), PROFILES[index % 3]];
    const run_id = `${started_at.slice(0, 10)}-${profile}-${String(Math.floor(index / 3) + 1).padStart(3, '0')}`;
    return { run_id, profile, started_at, branch: `kaizen/${run_id}` };
  });
  const isWaiting = (index: number) => kind === 'waiting' || index === count - 1;
  const ids = repository(
    root,
    runs.map(({ branch }, index) => (isWaiting(index) ? branch : 'main')),
  );
  for (const [index, run] of runs.entries()) {
    const merged_at = kind === 'recorded' && !isWaiting(index) ? run.started_at : null;
    const commits = { base_commit: ids[isWaiting(index) ? 0 : index], head_commit: ids[index + 1], merged_at };
    const { baseline, current, improvement, iterations_completed, iterations_kept, convergence_reason } = real;
    const original = { baseline, current, improvement, iterations_completed, iterations_kept, convergence_reason };
    const summary = kind === 'original' ? { ...original, ...run, branch: undefined } : { ...real, ...run, ...commits };
    writeAtomic(join(root, '.kaizen/runs', run.run_id, 'summary.json'), toJson(summary));
    writeAtomic(join(root, '.kaizen/runs', run.run_id, 'manifest.json'), toJson({ ...run, base_branch: 'main' }));
  }
  const { total_runs, damaged, waiting } = JSON.parse(kaizen(root, 'history', '--json'));
  const expected = { recorded: 1, byHand: 1, waiting: count, original: 0 }[kind];
  if (total_runs !== count || damaged.length > 0 || waiting.length !== expected)
    throw new Error(
      `history shows ${total_runs} of ${count} runs, ${waiting.length} waiting and ${damaged.length} damaged`,
    );
  return root;
}

function timed(root: string): number {
  const started = performance.now();
  kaizen(root, 'history');
  return performance.now() - started;
}

/** The whole `kaizen history` command, on few runs and on many in alternation. */
export function benchHistory(): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'kaizen-bench-')));
  try {
    const real = realSummary(join(folder, 'real'));
    const rows = (Object.keys(KINDS) as Kind[]).map((kind) => {
      const make = (count: number) => project(join(folder, `${kind}-${count}`), real, kind, count);
      const [small, large] = [make(FEW), make(MANY)];
      const rounds = Array.from({ length: ROUNDS }, () => ({ few: timed(small), many: timed(large) }));
      const [few, many] = [median(rounds.map(({ few }) => few)), median(rounds.map(({ many }) => many))];
      const ratio = many / few;
      return [
        KINDS[kind],
        `${Math.round(few)} ms`,
        `${Math.round(many)} ms`,
        `${ratio.toFixed(2)}×`,
        ratio <= LIMIT ? 'yes' : 'no',
      ];
    });
    return markdownTable([['Runs', `Overview of ${FEW}`, `Of ${MANY}`, 'Ratio', `At most ${LIMIT}×`], ...rows]);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
