import { expect, test } from 'vitest';
import { usersWork, worktreesOf } from '../support/evidence.js';
import { runWith, set, sumProject, valuesAt } from './support.js';

test('picked commits are measured and guarded again, a refusal changes nothing, and the rest can follow', async () => {
  // The third change works only together with the second.
  const project = sumProject({ guards: [{ name: 'tests', command: 'test ! -e src/uses || test -e src/helper' }] });
  await runWith(
    project,
    set('a', 90),
    `${set('b', 80)}; touch src/helper`,
    `${set('c', 70)}; touch src/uses`,
    set('a', 60),
  );
  const merge = async (...flags: string[]) => (await project.kaizen('merge', '--json', ...flags)).json;

  const before = usersWork(project);
  expect((await merge('--pick', '1,3')).error.message).toMatch(/checked again, and the guard.*tests.*failed/);
  expect((await merge('--pick', '4')).error.message).toContain('iteration 4 conflicts in src/a');
  expect([usersWork(project), worktreesOf(project)]).toEqual([before, 0]);

  expect(await merge('--pick', '3,2')).toMatchObject({
    outcome: 'picked',
    commits: 2,
    kpi_deltas: { total: { before: 300, after: 250 } },
  });
  expect([valuesAt(project), project.trail().json('summary.json').merged_at]).toEqual([[100, 80, 70], null]);
  expect(await merge()).toMatchObject({ outcome: 'picked', commits: 2 });
  expect([valuesAt(project), project.trail().json('summary.json').merged_at]).toEqual([
    [60, 80, 70],
    expect.any(String),
  ]);
});
