// Runs that a release left paused at a task, or in which it was killed.
import { expect } from 'vitest';
import { Project, tempFolder } from '../support/project.js';
import { SOP } from './common.js';
import { answeredOverMcp, ends, lists, said, verifies, withFixture } from './fixture.js';

for (const [kind, done] of Object.entries({ write_measurer: 0, review_measurer: 0, analyze: 1, review_run: 3 })) {
  withFixture(`paused-${kind.replace('_', '-')}`, async (project) => {
    await lists(project, { iterations_completed: done });
    await answeredOverMcp(project, kind, done);
    await ends(project, { summary: { adversarial_review: 'passed' } });
  });
}

withFixture('paused-approve-measurer', async (project) => {
  await lists(project, { status: 'paused', waiting_for: { kind: 'approve' } });
  await project.kaizen('approve', '--release');
  await answeredOverMcp(project, 'review_measurer', 0);
  await ends(project);
});

withFixture('paused-tradeoff', async (project) => {
  await lists(project, { status: 'paused', waiting_for: { kind: 'judge_tradeoff' } });
  await verifies(project);
  await said(project, 0, 'approve');
  await ends(project, { reasons: ['improved', 'regressed', 'tradeoff'], summary: { current: { score: 70, size: 2 } } });
});

const DAILY = SOP.replace('weekly', 'daily');
const PAUSES = [
  ['paused-set-up', 'set_up', 0],
  ['paused-report-baseline', 'report_values', 1],
  ['paused-propose-by-person', 'propose', 2],
  ['paused-report-change', 'report_values', 4],
] as const;

for (const [name, kind, answered] of PAUSES) {
  withFixture(name, async (project) => {
    await lists(project, { status: 'paused', waiting_for: { kind } });
    const commands = [
      ['set-up', '--process', 'Paying invoices', '--document', 'sop.md', '--minimize', 'lead_time:days'],
      ['report', 'lead_time=6'],
      ['propose', '--file', new Project(tempFolder()).write({ DAILY }).path('DAILY'), '--title', 'Sign daily'],
      ['approve'],
    ];
    for (const args of commands.slice(answered)) await said(project, 3, ...args);
    expect(await said(project, 0, 'report', 'lead_time=4')).toMatchObject({
      status: 'done',
      baseline: { lead_time: 6 },
      current: { lead_time: 4 },
      kept: [{ title: 'Sign daily' }],
    });
    await verifies(project);
    expect(project.read('sop.md')).toBe(DAILY);
  });
}

const KILLS = [
  ['killed-in-verify', false],
  ['killed-before-branch-moved', true],
  ['killed-among-candidates', true],
  ['killed-in-place-after-commit', true],
] as const;

for (const [name, moved] of KILLS) {
  withFixture(
    name,
    async (project) => {
      await lists(project, { convergence_reason: null, baseline: { score: 100 } });
      // Its last event has no record yet, which is no alteration.
      if (name === 'killed-before-branch-moved') await verifies(project);
      await ends(project);
    },
    { moved },
  );
}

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

withFixture('killed-in-place', async (project) => {
  await lists(project, { iterations_kept: 1 });
  expect(project.read('src/value')).toBe('95\n');
  await ends(project);
});
