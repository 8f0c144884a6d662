import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { median } from '../engine/ratchet/statistics.js';
import { scoreProject } from '../tests/support/project.js';
import { type Row, timeRow } from './row.js';

const FILES = 20_000;
const FILES_A_FOLDER = 50;
const ROUNDS = 3;
const ITERATIONS = 20;
const LONG_RUN = 1000;
const RUNNER = fileURLToPath(new URL('loop-run.mjs', import.meta.url));
const SHELL_LOOP = `for n in $(seq ${ITERATIONS}); do echo $((1000000 + n)) > src/value; git add -A; git commit -qm "Try $n"; done`;

type Iteration = Record<'ms' | 'resident' | 'live' | 'brief', number>;

function repository(files: number): string {
  const sources = Array.from({ length: files }, (_, n) => [
    `src/${Math.floor(n / FILES_A_FOLDER)}/${n}.js`,
    `export const value = ${n};\n`,
  ]);
  const project = scoreProject(
    { convergence: { patience: LONG_RUN } },
    { ...Object.fromEntries(sources), 'src/value': '1000000\n' },
  );
  const settings = { 'user.name': 'bench', 'user.email': 'bench@example.com', 'gc.auto': '0' };
  for (const [name, value] of Object.entries(settings)) project.git('config', name, value);
  return project.root;
}

function kaizen(cwd: string, iterations: number, agent: string, gainEvery: number, ...flags: string[]): Iteration[] {
  const args = [...flags, RUNNER, String(iterations), agent, String(gainEvery)];
  return JSON.parse(execFileSync(process.execPath, args, { cwd, encoding: 'utf8' }));
}

function shell(cwd: string): number {
  const started = performance.now();
  execFileSync('sh', ['-ec', SHELL_LOOP], { cwd });
  return (performance.now() - started) / ITERATIONS;
}

const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The first iteration, which makes the agent's copy, is set-up. */
export function benchLargeRepository(): Row[] {
  const root = repository(FILES);
  const iteration = (agent: string, gainEvery = 1) =>
    mean(
      kaizen(root, ITERATIONS + 1, agent, gainEvery)
        .slice(1)
        .map(({ ms }) => ms),
    );
  // In alternation, so that a change in the machine's load falls on every side.
  const rounds = Array.from({ length: ROUNDS }, () => ({
    shell: shell(root),
    edits: iteration('edits'),
    reverted: iteration('edits', 2 * ITERATIONS),
    command: iteration('command'),
  }));
  const of = (side: keyof (typeof rounds)[number]) => median(rounds.map((round) => round[side]));
  return [
    timeRow(
      'a kept iteration in 20,000 files, with an agent that returns edits',
      'a shell loop',
      of('edits'),
      of('shell'),
      2,
    ),
    timeRow('a reverted one', 'a shell loop', of('reverted'), of('shell'), 2),
    timeRow('a kept one with `--agent-command`', 'a shell loop', of('command'), of('shell'), 2),
  ];
}

/** Every other iteration is reverted, so both the kept changes and the dead ends pile up. */
export function benchLongRun(): Row[] {
  const iterations = kaizen(repository(100), LONG_RUN + 5, 'edits', 2, '--expose-gc');
  const around = (number: number, key: keyof Iteration) =>
    mean(iterations.slice(number - 5, number + 5).flatMap((each) => each[key] ?? []));
  const row = (what: string, key: keyof Iteration, unit: string, scale = 1): Row => {
    const [early, late] = [around(10, key) / scale, around(LONG_RUN, key) / scale];
    return {
      what: `iteration 1,000: ${what}`,
      baseline: `iteration 10: ${Math.round(early)} ${unit}`,
      target: 'at most 1.2×',
      measured: `${(late / early).toFixed(2)}× (${Math.round(late)} ${unit})`,
      met: late <= 1.2 * early,
    };
  };
  return [
    row('time', 'ms', 'ms'),
    row('memory in use', 'live', 'MB', 1e6),
    row('resident memory', 'resident', 'MB', 1e6),
    row('the brief', 'brief', 'characters'),
  ];
}
