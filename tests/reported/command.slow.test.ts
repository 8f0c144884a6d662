import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, startKaizen } from '../support/project.js';

const reported = (name, more = {}) => ({ name, direction: 'minimize', measurement_method: 'user-reported', ...more });

test('what is unclear is an error that asks, and the run goes on waiting', async () => {
  const project = scoreProject({
    measurement: {},
    kpis: [reported('cost'), reported('errors'), reported('mood', { observational: true })],
  });
  await project.kaizen('run', 'score');
  const cases = [
    [['cost=1,234', 'errors=1'], /cost is "1,234". Is that 1234 or 1.2340\?\nfix: Write cost=1234 or cost=1.2340/],
    [['cots=1'], /Did you mean cost\?/],
    [['cost=1'], /missing for errors/],
    [['cost=1', 'cost=2'], /given twice/],
    [['4,5'], /is not KPI=VALUE/],
    [['kpis.csv'], /--file/],
    [['--file', 'absent.csv'], /there is no file/],
    [[], /Add cost=VALUE errors=VALUE/],
  ];
  for (const [args, message] of cases)
    expect(await project.kaizen('report', ...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });

  const args = ['report', '001', 'errors', '=', '3', '--file', '-', '--decimal', 'comma', '--json'];
  const { json } = await startKaizen(args, { cwd: project.root, input: 'cost;errors\n1.234;9\n' }).done;
  expect(json.baseline).toEqual({ cost: 1234, errors: 3 });
  expect((await project.kaizen('report', 'cost=1')).stderr).toMatch(
    /waits for something else.*\nfix: Next: kaizen propose/,
  );
});

test('a hybrid KPI is measured, and then confirmed or corrected', async () => {
  const project = scoreProject({ iteration_budget: 2, kpis: [reported('score', { measurement_method: 'hybrid' })] });
  const { stdout } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90), setScore(80)));
  expect(stdout).toContain('to confirm or correct: 100');
  expect((await project.kaizen('report')).stderr).toContain('--confirm');
  await project.kaizen('report', '--confirm');
  await project.kaizen('report', '--confirm');
  const { code, json } = await project.kaizen('report', 'score=95', '--json');
  expect({ code, ...json }).toMatchObject({
    code: 0,
    baseline: { score: 100 },
    current: { score: 90 },
    iterations_kept: 1,
  });
  expect(project.git('show', `${json.branch}:src/value`)).toBe('90');
  expect(project.trail().json('iterations/002/verification.json')).toMatchObject({
    source: 'hybrid',
    kpis: { score: 95 },
  });
});
