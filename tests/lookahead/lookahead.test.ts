import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

/** The score is `src/value`, less `src/bonus` once `src/switch` is there. */
const BENCH = `bonus=0; [ -f src/switch ] && bonus=$(cat src/bonus); echo "score=$(($(cat src/value) - bonus))"\n`;

const twoSteps = (settings = {}) => scoreProject(settings, { 'bench.sh': BENCH, 'src/bonus': '0\n' });

async function run(project, lookahead: number, ...steps: string[]) {
  const flags = ['--lookahead', `${lookahead}`, '--budget', `${steps.length}`, '--json'];
  const result = await project.kaizen('run', 'score', ...flags, '--agent-command', agentDoing(...steps));
  return { ...result, trail: project.trail() };
}

test('steps that gain nothing land as one commit with the one that gains, without the step that is not needed', async () => {
  const project = twoSteps({ guards: ['test ! -f src/broken'], convergence: { patience: 2 } });
  const { json, trail, stderr } = await run(
    project,
    3,
    'echo 30 > src/bonus',
    'echo idle > src/useless',
    'touch src/broken',
    'test -f src/useless && test ! -f src/broken && touch src/switch',
  );
  expect(trail.reasons()).toEqual(['held', 'held', 'guard_failed', 'improved']);
  expect(trail.decision(1)).toMatchObject({ decision: 'revert', held: true, commit: null });
  expect(trail.decision(4)).toMatchObject({ iterations: [1, 4], kpi_deltas: { score: { before: 100, after: 70 } } });
  expect(json.kept).toMatchObject([{ iteration: 4, iterations: [1, 4] }]);
  expect(stderr).toContain('[1/4] stands: Step 1');
  expect(project.git('rev-list', '--count', `main..${json.branch}`)).toBe('1');
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('src/bonus\nsrc/switch');
  expect((await project.kaizen('verify', '--json')).json.holds).toBe(true);
});

test('a chain that comes to nothing is dropped in time, and the next change starts from the last keep', async () => {
  const project = twoSteps({ convergence: { patience: 5 } });
  const { json, trail } = await run(
    project,
    1,
    'echo 30 > src/bonus',
    'echo idle > src/useless',
    `test ! -f src/useless && grep -qx 0 src/bonus && ${setScore(90)}`,
    'echo 30 > src/bonus',
  );
  expect(trail.reasons()).toEqual(['held', 'no_gain', 'improved', 'held']);
  expect(project.git('diff', '--name-only', 'main', json.branch)).toBe('src/value');
  expect(json.current).toEqual({ score: 90 });
});
