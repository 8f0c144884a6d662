import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { worktreesOf } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore, tempFolder, until } from '../support/project.js';

test('runs that start at once each get an id, a branch and a result of their own', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const scores = [10, 20, 30];
  const runs = await Promise.all(
    scores.map((score) => project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(score)), '--json')),
  );
  expect(runs.map(({ json }) => json.run_id.slice(-3)).sort()).toEqual(['001', '002', '003']);
  expect(runs.map(({ json }) => Number(project.git('show', `${json.branch}:src/value`)))).toEqual(scores);
  expect(worktreesOf(project)).toBe(0);
});

test('of runs that start at once in place, only one does', async () => {
  const project = scoreProject({ iteration_budget: 1, workspace: { mode: 'in-place' } });
  const gate = `${tempFolder('gate')}/open`;
  const agent = agentDoing(`until test -e ${gate}; do sleep 0.1; done; ${setScore(1)}`);
  const ended = [];
  const runs = [1, 2, 3].map(() =>
    project.kaizen('run', 'score', '--agent-command', agent).then((run) => ended.push(run)),
  );
  await until(() => ended.length === 2);
  writeFileSync(gate, '');
  await Promise.all(runs);

  expect(ended.map(({ code }) => code)).toEqual([1, 1, 0]);
  expect(ended[0].stderr).toContain('is still working in place');
  expect(project.runIds()).toHaveLength(1);
});
