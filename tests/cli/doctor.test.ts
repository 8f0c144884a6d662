import { rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

const notOk = ({ json }) =>
  json.findings.filter(({ level, area }) => level !== 'ok' && area !== 'runtime' && area !== 'agent');

test('a sound project has no findings', async () => {
  const result = await scoreProject().kaizen('doctor', '--json');
  expect([result.code, notOk(result)]).toEqual([0, []]);
  expect(result.stdout).not.toMatch(/proposed|price/);
});

test('a broken profile and a missing key are problems, each with a fix', async () => {
  const project = scoreProject({ autonomy: 'wild' }).write({ '.kaizen/config.json': '{"agent": "anthropic"}' });
  const { code, json } = await project.kaizen('doctor', '--json');

  expect(code).toBe(1);
  expect(json.findings.filter(({ level }) => level === 'problem')).toMatchObject([
    { area: 'agent', fix: expect.stringContaining('ANTHROPIC_API_KEY') },
    { area: 'profile', fix: expect.stringContaining('PROFILE.md') },
  ]);
});

test('a waiting run, a merged branch and a stray worktree are leftovers', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(50)));
  await project.kaizen('merge');
  await project.kaizen('run', 'score', '--autonomy', 'supervised', '--agent-command', agentDoing(setScore(9)));
  const fixes = async () => notOk(await project.kaizen('doctor', '--json')).map(({ fix }) => fix);

  expect(await fixes()).toEqual([
    expect.stringMatching(/^kaizen approve .*002/),
    expect.stringMatching(/^git branch -d kaizen\S+001$/),
  ]);
  project.git('update-ref', '-d', `refs/heads/${project.trail().json('summary.json').branch}`);
  rmSync(project.trail().folder, { recursive: true });
  expect((await fixes())[0]).toMatch(/^rm -rf \S+score-002/);
});
