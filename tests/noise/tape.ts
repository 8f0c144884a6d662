// A noisy measurer that gives the same readings in every test run: its noise is a tape that is written beforehand.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { meter, seeded, TIMING } from '../../bench/noise-model.js';
import { agentDoing, scoreProject, tempFolder } from '../support/project.js';

/** Factors around 1, from the noise model of `npm run bench`. */
export function noise(seed: number) {
  const read = meter(TIMING, seeded(seed));
  return Array.from({ length: 2000 }, () => read(1));
}

/** The Nth sample is the number in `file` times the Nth factor. `seen()` has the true value behind each sample. */
export function noisyProject(
  factors: number[],
  { settings = {}, files = {}, file = 'src/value', format = '%.3f' } = {},
) {
  const folder = tempFolder('tape');
  const [tape, log] = [join(folder, 'tape'), join(folder, 'log')];
  const rewind = (list: number[]) => {
    writeFileSync(tape, `${list.join('\n')}\n`);
    writeFileSync(log, '');
  };
  rewind(factors);
  const bench = `read value < ${file} || exit 1
echo $value >> ${log}
awk -v value=$value 'NR == FNR { n++; next } FNR == n { printf "score=${format}\\n", value * $1; exit }' ${log} ${tape}
`;
  const kpis = [{ name: 'score', direction: 'minimize', epsilon: '2%' }];
  // The default would let an unlucky comparison take hundreds of samples.
  const measurement = { command: 'sh bench.sh', max_pairs: 24 };
  const project = scoreProject(
    { kpis, measurement, convergence: { patience: 9 }, ...settings },
    { 'bench.sh': bench, ...files },
  );
  const seen = () => readFileSync(log, 'utf8').trim().split('\n').map(Number);
  return { project, seen, rewind };
}

/** One iteration for each of these shell commands. */
export async function runSteps(project, steps: string[], ...flags: string[]) {
  const run = await project.kaizen(
    'run',
    'score',
    '--budget',
    `${steps.length}`,
    '--agent-command',
    agentDoing(...steps),
    ...flags,
  );
  expect(run.code, run.stderr).toBe(0);
  return { ...run, trail: project.trail() };
}

/** A change that does nothing to the score. */
export const idle = (text: string | number) => `echo ${text} > src/comment`;
