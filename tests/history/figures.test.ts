import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { history } from '../../wiring/history.js';
import { startRun, work } from '../../wiring/runs.js';
import { agentDoing, scoreProject, setScore } from '../support/project.js';
import { originalRun, plainFolder, shown } from './original.js';

async function runIn({ root }, options) {
  const opened = await startRun(root, options);
  await work(opened);
  return opened.run.id;
}

it('follows each KPI through the runs that measured it', async () => {
  const project = scoreProject({}, { 'both.sh': 'echo "cost=$(cat src/value)"; echo "size=$(cat src/value)"' });
  const flags = { measure: 'sh both.sh', scope: ['src'], budget: 1, agentCommand: agentDoing(setScore(90)) };
  for (const kpi of ['cost', 'size', 'cost']) await runIn(project, { ...flags, minimize: [kpi] });
  const { kpis, runs } = await history(project.root, { profile: 'ad-hoc' });
  const tenPercent = { first: 100, last: 90, own: { gain_percent: 10 }, drift: { delta: 0 } };
  expect(kpis).toMatchObject([tenPercent, tenPercent]);
  expect(runs.filter((run) => run.measurer_changed)).toEqual([]);
});

it('calls a run converged only if somebody was there to propose', async () => {
  const project = scoreProject({ convergence: { patience: 1 } });
  const profile = () => history(project.root, { profile: 'score' });
  for (const _ of [1, 2]) await runIn(project, { profile: 'score' });
  expect(await profile()).toMatchObject({
    status: 'active',
    advice: null,
    runs: [{}, { convergence_reason: 'patience_exceeded' }],
  });
  await runIn(project, { profile: 'score', agentCommand: 'true' });
  expect((await profile()).status).toBe('converged');
});

it.each([
  ['a call without a price', { cost_usd: 1.5, cost_known: false }, 'at least $3.50'],
  ['a run whose bill is not seen', { cost_usd: 0, agent: 'command' }, 'at least $2.00'],
])('says "at least" of every sum with %s', async (_, summary, total) => {
  const project = plainFolder();
  originalRun(project, 1, [100, 90], { summary: { cost_usd: 2 } });
  originalRun(project, 2, [90, 80], { summary });
  const views = [await shown(project), await shown(project, { profile: 'speed' }, 'md')];
  for (const text of views.map((each) => each.replaceAll('\\', ''))) {
    expect(text).toContain(total);
    expect(text).not.toMatch(/(?<!at least )\$[13]\.50/);
  }
  expect(parse(await shown(project, {}, 'csv'), { columns: true })).toMatchObject([{ cost_known: 'false' }]);
});

it('shows no noise as fact', async () => {
  const project = plainFolder();
  const noisy = (interval, more = {}) => ({
    summary: { kpis: [{ name: 'ms', direction: 'minimize', noisy: true, interval }], ...more },
  });
  originalRun(project, 1, [200, 180], noisy([-30, -10]));
  originalRun(project, 2, [180, 90], noisy([-150, 20]));
  originalRun(project, 3, [180, 100], noisy(undefined, { iterations_kept: 0 }));
  expect(await shown(project)).toMatch(
    /about \+10\.0% ms[\s\S]*003 .* \+0\.0% ms.*\n.*002 .* no clear change ms.*\n.*001 .* about \+10\.0% ms/,
  );
  expect(await shown(project, { run: '001' })).toMatch(/about \+10\.0% +95% interval 5\.0% to 15\.0%/);
});

it('ranks kept changes by doubt, says what was compared, and shows a held step as such', async () => {
  const project = plainFolder();
  const example = { call: 'login("hunter2")', old: '', new: '' };
  const kept = [
    { iteration: 2, iterations: [1, 2], title: 'Safe', behaviour: { verdict: 'same', calls: 412, unrun_lines: [] } },
    {
      iteration: 3,
      title: 'Risky',
      behaviour: { verdict: 'same', calls: 1, unrun_lines: ['a.js:3', 'a.js:9'], example },
      doubts: ['No guard tested it.'],
      review_priority: 20,
    },
  ];
  const files = {
    'iterations/001/decision.json': { decision: 'revert', reason: 'held', held: true, title: 'Prepare' },
    'iterations/004/decision.json': {
      decision: 'revert',
      reason: 'behaviour_differs',
      output: example.call,
      behaviour: { example },
    },
  };
  originalRun(project, 1, [100, 100, 90, 80], { summary: { kept }, files });
  const text = await shown(project, { run: 'latest' });
  expect(text).toMatch(/3 Risky\n +No guard tested it\.\n +1 call agreed.*\n +Nothing ran: a\.js:3, a\.js:9\n +2 Safe/);
  expect(text).toMatch(
    /\(made of iterations 1, 2\)\n +412 calls agreed between old and new code, and every changed line ran/,
  );
  expect(text).toContain('1 held: Prepare');
  expect(await shown(project, {}, 'html')).not.toContain('hunter2');
});

it('shows the note of an approval, and a candidate that was rejected', async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 1 });
  const agentCommand = 'echo "TITLE: Try $KAIZEN_CANDIDATE"; echo "8$KAIZEN_CANDIDATE" > src/value';
  const answers = [
    { approved: false, note: 'Too bold' },
    { approved: true, note: 'Looks right' },
  ];
  const opened = await startRun(project.root, { profile: 'score', candidates: 2, agentCommand });
  await work(opened, async () => ({ answer: answers.shift(), via: 'terminal' }));
  expect(await shown(project, { run: 'latest' })).toMatch(
    /1 kept.*Try 2\n.*\n +Candidate 1 \(Try 1\): rejected\n.*rejected candidate 1: Too bold\n.*approved candidate 2: Looks right/,
  );
  const { iterations } = await history(project.root, { run: 'latest', pages: true });
  expect(iterations[0].other_candidates[0].diff).toContain('+81');
});
