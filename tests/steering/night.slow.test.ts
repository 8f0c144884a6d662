import { expect, test } from 'vitest';
import { APIS, notesProject, runWith } from '../models/model.js';
import { agentDoing, Project, scoreProject, setScore, tempFolder } from '../support/project.js';

const spots = ['lex', 'parse', 'print'].map((name) => ({
  file: 'src/value',
  line: 1,
  function: name,
  kpi: 'score',
  value: 1,
}));
const BENCH = `echo '{"kpis": {"score": '$(cat src/value)'}, "metadata": {"details": {"hot_spots": ${JSON.stringify(spots)}}}}'\n`;

test('--keep-going moves from hot spot to hot spot, past the usual budget, until none is left', async () => {
  const project = scoreProject({ iteration_budget: 2 }, { 'bench.sh': BENCH });
  const briefs = new Project(tempFolder());
  const agent = `cat > ${briefs.root}/$KAIZEN_ITERATION; ${agentDoing(':', setScore(90))}`;
  const flags = ['run', 'score', '--keep-going', '--patience', '1', '--agent-command', agent];
  expect(await project.kaizen(...flags)).toMatchObject({ code: 2, stderr: expect.stringContaining('--until') });

  const { json, stderr } = await project.kaizen(...flags, '--max-minutes', '30', '--json');
  expect(json).toMatchObject({ iterations_completed: 4, iterations_kept: 1, convergence_reason: 'patience_exceeded' });
  const focus = [1, 2, 3, 4].map((number) => /hot spot to work on\n\n.*\n(\w+) in/.exec(briefs.read(`${number}`))?.[1]);
  expect(focus).toEqual(['lex', 'parse', 'parse', 'print']);
  expect(stderr).toContain('No more gains in lex in src/value');
});

test('--until ends a run by the clock, also one that was paused meanwhile', async () => {
  const project = scoreProject({ autonomy: 'hybrid(1)' });
  const soon = new Date(Date.now() + 3600_000).toTimeString().slice(0, 5);
  const flags = ['run', 'score', '--agent-command', agentDoing(setScore(90), setScore(80)), '--until'];
  expect(await project.kaizen(...flags, '25:00')).toMatchObject({ code: 2, stderr: expect.stringContaining('02:00') });
  expect((await project.kaizen(...flags, soon)).code).toBe(3);
  project.env.NODE_OPTIONS = '--import=data:text/javascript,Date.now=(now=>()=>now()+7200000)(Date.now)';
  const { json } = await project.kaizen('approve', '--json');
  expect(json).toMatchObject({ convergence_reason: 'time_limit', current: { score: 90 } });
});

test("a schedule's --until does not make it keep going, and is limit enough for one that does", async () => {
  const project = scoreProject();
  const add = (...flags) => project.kaizen('schedule', 'add', 'score', '--every', 'daily', '--json', ...flags);
  expect(JSON.stringify((await add('--until', '07:00')).json)).toContain('"options":{"profile":"score"}');
  expect((await add('--keep-going')).code).toBe(2);
  expect((await add('--keep-going', '--until', '07:00')).code).toBe(0);
});

test('--dry-run calls no model and makes no run, and its estimate learns from an earlier run', async () => {
  const project = notesProject({ iteration_budget: 2, guards: ['touch made-by-the-guard'] });
  const dry = (...flags) => runWith(APIS.anthropic, project, {}, '--dry-run', ...flags);
  const first = await dry('--json');
  expect(first).toMatchObject({ code: 0, model: { requests: [] }, trail: undefined, json: { files: 1 } });
  expect(Math.min(first.json.estimate.minutes, first.json.estimate.usd)).toBeGreaterThan(0);
  expect(project.has('made-by-the-guard')).toBe(false);
  expect((await dry('--json', '--max-usd', '0.01')).json.estimate.usd).toBe(0.01);

  const { summary } = await runWith(APIS.anthropic, project);
  expect((await dry('--json', '--budget', '6')).json.estimate.usd / summary.cost_usd).toBeCloseTo(3, 1);
  expect((await dry()).stdout).toMatch(/Measured by +sh count.sh.*2 iterations of 1 earlier run/s);
  const { json } = await project.kaizen('run', 'notes', '--dry-run', '--json', '--budget', '0', '--agent-command', 'x');
  expect(json.estimate).toEqual({ minutes: null, usd: null });
});
