// Runs that a release took to their end, and what it stored in the kaizen home.
import { expect } from 'vitest';
import { agentCommand } from './common.js';
import { ends, lists, said, verifies, withFixture } from './fixture.js';

const ENDINGS = {
  'ended-candidates': {},
  'ended-in-place': { summary: { branch: null } },
  'ended-by-a-model': { summary: { agent: 'anthropic', model_calls: 7, tokens: { input: 7000, output: 1400 } } },
  'ended-supervised': { reasons: ['improved', 'rejected', 'improved'] },
  'ended-stopped-twice': { summary: { convergence_reason: 'user_stopped', adversarial_review: 'skipped' } },
  'ended-holdout': { reasons: ['improved', 'holdout_regressed', 'improved'], claim: /the holdout did not regress/ },
  'ended-noisy': { summary: { kpis: [{ name: 'score', noisy: true }] }, claim: /Iteration 3 .* score improved/ },
};

for (const [name, { claim = /The records agree/, ...ending }] of Object.entries(ENDINGS)) {
  withFixture(name, async (project) => {
    await lists(project, { status: 'done', iterations_kept: 2 });
    expect(await ends(project, ending)).toMatch(claim);
  });
}

withFixture('ended-flagged', async (project) => {
  await lists(project, { adversarial_review: 'flagged', findings: [{ severity: 'critical' }] });
  expect(await project.kaizen('merge')).toMatchObject({ code: 4, stderr: expect.stringContaining('no less work') });
  await ends(project, { exitCode: 4, mergeFlags: ['--force'] });
});

withFixture('ended-failed', async (project) => {
  await lists(project, { status: 'failed', convergence_reason: 'error', error: { code: 'guard' } });
  await verifies(project);
  expect(await said(project, 0, 'merge')).toMatchObject({ outcome: 'nothing to merge' });
});

withFixture('ended-merged-and-next', async (project) => {
  const [first] = project.runIds().sort();
  await lists(project, { baseline: { score: 90 }, merged_at: null });
  await verifies(project, first);
  expect(await said(project, 0, 'merge', first)).toMatchObject({ outcome: 'already merged' });
  await ends(project, { reasons: ['dead_end', 'improved', 'regressed'] });

  // The release reverted 75 on this very code, and a run of today knows it.
  const { run_id } = await said(project, 0, 'run', 'score', '--budget', '1', '--agent-command', agentCommand(75));
  expect(run_id).toMatch(/-score-003$/);
  expect(project.trail(run_id).decision(1).reason).toBe('dead_end');
});

withFixture('ended-refactoring', async (project) => {
  const { head_commit } = await lists(project, { profile: 'code-refactoring', iterations_kept: 1 });
  expect(await verifies(project)).toMatch(/Iteration 1 .* cognitive_complexity is 2/);
  expect(await said(project, 0, 'merge')).toMatchObject({ outcome: 'fast-forward', commit: head_commit });
  expect(project.read('src/fee.js')).toContain('order && order.express');
});

// A `--user` run and a schedule name their project by its path, so this one cannot move.
withFixture(
  'home',
  async (project) => {
    const { schedules } = await said(project, 0, 'schedule', 'list');
    expect(schedules).toMatchObject([
      { profile: 'score', options: { budget: 1 }, last_run: { outcome: 'done', run_id: project.runIds()[0] } },
      { profile: 'mine', when: expect.stringContaining('biweekly'), until: '07:00', timezone: 'Europe/Berlin' },
    ]);
    await said(project, 0, 'schedule', 'remove', schedules[1].id);
    expect((await said(project, 0, 'schedule', 'list')).schedules).toMatchObject([{ id: schedules[0].id }]);

    await lists(project, { profile: 'mine', waiting_for: { kind: 'approve' } });
    await said(project, 0, 'approve');
    await ends(project);

    // The stored settings name the agent, and the stored profile all else.
    project.write({ 'src/value': '99\n' }).commit();
    const again = await said(project, 0, 'run', 'mine', '--budget', '1');
    expect(again).toMatchObject({ agent: 'command', baseline: { score: 99 }, current: { score: 90 } });
  },
  { moved: false },
);
