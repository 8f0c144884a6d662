// The runs of a release that tell the most, in little time. The slow tests beside this have the others.
import { expect } from 'vitest';
import { answeredOverMcp, ends, lists, said, withFixture } from './fixture.js';

withFixture('ended-decisions', async (project) => {
  await lists(project, { status: 'done', iterations_kept: 2, improvement: { score: '+30.0%' } });
  const reverts = ['regressed', 'no_gain', 'out_of_scope', 'guard_failed', 'dead_end', 'no_proposal'];
  expect(await ends(project, { reasons: ['improved', ...reverts, 'improved'] })).toMatch(/Iteration 8 .* score is 70/);
  const files = [project.has('src/old'), ...['a file', 'data', 'notes'].map((name) => project.read(`src/${name}`))];
  expect(files).toEqual([false, 'new\n', 'a\0b', 'my own work\n']);
});

withFixture('paused-propose', async (project) => {
  await lists(project, { iterations_kept: 1, current: { score: 90 } });
  await answeredOverMcp(project, 'propose', 1);
  await ends(project, { summary: { adversarial_review: 'passed' } });
});

withFixture('paused-approve', async (project) => {
  await lists(project, { status: 'paused', waiting_for: { kind: 'approve' } });
  await said(project, 0, 'approve');
  await ends(project);
});

withFixture(
  'killed-after-commit',
  async (project) => {
    await lists(project, { iterations_kept: 0 });
    await ends(project);
  },
  { moved: false },
);

withFixture('killed-in-place', async (project) => {
  await lists(project, { iterations_kept: 1 });
  expect(project.read('src/value')).toBe('95\n');
  await ends(project);
});
