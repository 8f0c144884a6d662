import { expect, it } from 'vitest';
import { history } from '../../wiring/history.js';
import { makeProject } from '../support/project.js';
import { originalRun } from './original.js';

const FIRST = '2026-03-01-speed-001';

/** Two runs with a commit each on a branch of their own. The first went from 100 to 80. */
function twoNights({ buildsOn, values, review = 'passed' }) {
  const project = makeProject({ value: '100', '.gitignore': '.kaizen\n' });
  const night = (number, from, ends, builds_on, adversarial_review) => {
    const [branch, base_commit] = [`kaizen/night-${number}`, project.git('rev-parse', from)];
    project.git('checkout', '-qb', branch, from);
    const head_commit = project
      .write({ value: String(ends[1]) })
      .commit()
      .git('rev-parse', 'HEAD');
    const summary = { branch, base_commit, head_commit, adversarial_review };
    return originalRun(project, number, ends, { summary, files: { 'manifest.json': { builds_on } } });
  };
  night(1, 'main', [100, 80], null, 'passed');
  const second = night(2, buildsOn ? 'kaizen/night-1' : 'main', values, buildsOn, review);
  project.git('checkout', '-q', 'main');
  return history(project.root, { profile: 'speed' }).then((view) => ({ ...view, second }));
}

it('offers one merge for a run that builds on an earlier one, and adds their gains', async () => {
  const { waiting, runs, kpis, second } = await twoNights({ buildsOn: FIRST, values: [80, 70] });
  expect(waiting).toMatchObject([{ title: '2 kept changes, with those of 1 earlier run', run: { run_id: second } }]);
  expect(waiting[0].kpis).toMatchObject([{ baseline: 100, current: 70, gain_percent: 30 }]);
  expect(runs[0]).toMatchObject({ merge: 'contained', contained_in: second });
  expect(kpis[0]).toMatchObject({ own: { gain_percent: 30 }, drift: { delta: 0 } });
});

it('does not count a gain twice, or call it drift, when the next run started afresh', async () => {
  const { waiting, kpis } = await twoNights({ buildsOn: null, values: [100, 75] });
  expect(waiting).toHaveLength(2);
  expect(kpis[0]).toMatchObject({ own: { gain_percent: 25 }, drift: { delta: 0 } });
});

it('offers no merge of a flagged run, but still that of the run below it', async () => {
  const { waiting, second } = await twoNights({ buildsOn: FIRST, values: [80, 1], review: 'flagged' });
  expect(waiting.flatMap(({ commands }) => commands)).toEqual([
    `kaizen history --run ${second}`,
    `kaizen merge ${FIRST}`,
  ]);
});
