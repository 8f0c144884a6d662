// The runs of a release that tell the most, in little time. The slow tests beside this have the others.
import { expect } from 'vitest';
import { ends, lists, withFixture } from './fixture.js';

withFixture('ended-decisions', async (project) => {
  await lists(project, { status: 'done', iterations_kept: 2, improvement: { score: '+30.0%' } });
  const reverts = ['regressed', 'no_gain', 'out_of_scope', 'guard_failed', 'dead_end', 'no_proposal'];
  expect(await ends(project, { reasons: ['improved', ...reverts, 'improved'] })).toMatch(/Iteration 8 .* score is 70/);
  const files = [project.has('src/old'), ...['a file', 'data', 'notes'].map((name) => project.read(`src/${name}`))];
  expect(files).toEqual([false, 'new\n', 'a\0b', 'my own work\n']);
});

withFixture(
  'killed-after-commit',
  async (project) => {
    await lists(project, { iterations_kept: 0 });
    await ends(project);
  },
  { moved: false },
);
