import { expect, test } from 'vitest';
import { serveJob } from '../../wiring/fleet/job.js';
import { orderFrom } from '../../wiring/fleet/order.js';
import { Project, scoreProject, tempFolder } from '../support/project.js';
import { branchesOf, cloneOf, LOWER, scoresOn } from './support.js';

const ID = '2026-01-01-score-001';

test('git alone keeps a stalled worker from pushing over its successor, and a branch that was altered fails verify', async () => {
  const [source, remote] = [scoreProject({ iteration_budget: 2 }), new Project(tempFolder('remote'))];
  source.git('clone', '-q', '--bare', '.', remote.root);
  const { order } = await orderFrom(source.root, { profile: 'score', agentCommand: LOWER }, false);
  /** Its worker never learns that it has lost the job. */
  const serve = (signature, confirm = async (_report) => {}) =>
    serveJob(
      { repo: remote.root, order, folder: tempFolder('job'), sandbox: false, signature },
      { runId: async () => ID, confirm, takeTurn: async () => {} },
      () => {},
    );

  let refs = '';
  const stalled = serve('first', async ({ summary }) => {
    if (summary.iterations_completed !== 1) return;
    await serve('second');
    refs = remote.git('for-each-ref');
  });
  await expect(stalled).rejects.toThrow(/could not push the trail.*rejected/s);
  expect(remote.git('for-each-ref')).toBe(refs);
  expect([branchesOf(remote), scoresOn(remote, `kaizen/${ID}`)]).toEqual([
    [`kaizen/${ID}`, 'main'],
    [100, 99, 98],
  ]);

  remote.git('update-ref', `refs/heads/kaizen/${ID}`, `kaizen/${ID}~`);
  const verified = await cloneOf({ url: remote.root }).kaizen('verify', ID);
  expect(verified).toMatchObject({ code: 1, stdout: expect.stringContaining('it was altered') });
});
