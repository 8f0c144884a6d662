import { describe, expect, onTestFinished, test } from 'vitest';
import { until } from '../support/project.js';
import { branchesOf, cloneOf, has, heldAgent, scoresOn, startFleet } from './support.js';

/** A worker that is silent for this long loses its job. A busy machine may make that happen unasked, which must do no harm. */
const QUICK = ['--silence', '4'];

async function heldInSecondIteration(options = {}) {
  const fleet = await startFleet({ iteration_budget: 3 }, options);
  onTestFinished(fleet.stop);
  const [remote, agent] = [fleet.remote('shop'), heldAgent(2)];
  await fleet.add([remote], 'score', ...agent.flags);
  const first = fleet.worker(QUICK);
  await until(() => agent.begun().includes(2));
  async function expectOneWholeRun() {
    const { jobs } = await fleet.status();
    expect(jobs).toMatchObject([{ state: 'done', summary: { iterations_kept: 3 } }]);
    expect(branchesOf(remote)).toEqual([jobs[0].branch, 'main']);
    expect(scoresOn(remote, jobs[0].branch)).toEqual([100, 99, 98, 97]);
    expect(agent.begun().filter((iteration) => iteration === 1)).toEqual([1]);
  }
  return { fleet, remote, agent, first, expectOneWholeRun };
}

describe.skipIf(!has('valkey-server'))('faults in the fleet (skipped without `valkey-server` on the PATH)', () => {
  test('after kill -9 another worker continues the run, which then verifies', async () => {
    const { fleet, remote, agent, first, expectOneWholeRun } = await heldInSecondIteration();
    first.child.kill('SIGKILL');
    await first.done;
    agent.letGo();
    const second = await fleet.worker([...QUICK, '--drain']).done;
    expect(second.stderr).toMatch(/Continuing \S+-score-001 after iteration 1/);
    await expectOneWholeRun();
    const verified = await cloneOf(remote).kaizen('verify');
    expect(verified.code, verified.stdout + verified.stderr).toBe(0);
  });

  test('a stalled worker that wakes changes nothing', async () => {
    const { fleet, remote, agent, first, expectOneWholeRun } = await heldInSecondIteration();
    first.child.kill('SIGSTOP');
    agent.letGo();
    await fleet.worker([...QUICK, '--drain']).done;
    const refs = remote.git('for-each-ref');
    first.child.kill('SIGCONT');
    await until(() => first.output.stderr.includes('Failed: '));
    expect(first.output.stderr).toMatch(/has lost the job|could not push the trail/);
    expect(remote.git('for-each-ref')).toBe(refs);
    await expectOneWholeRun();
  });

  test.skipIf(!has('openssl'))(
    'over TLS, a worker outlasts a restart of the server, and hands its job back on SIGTERM',
    async () => {
      const { fleet, agent, first, expectOneWholeRun } = await heldInSecondIteration({ tls: true });
      await fleet.valkey.stop();
      const [refused, second] = [await fleet.desk.kaizen('fleet', 'status'), fleet.worker([...QUICK, '--drain'])];
      expect(refused).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/the queue at rediss:\/\/127.0.0.1:\d+ does not answer/),
      });
      await until(() => second.output.stderr.includes('Waiting') && first.output.stderr.includes('is down'));
      second.child.kill('SIGTERM');
      await fleet.valkey.start();
      await until(
        async () => first.output.stderr.includes('is back') && (await fleet.status()).jobs[0].state === 'running',
      );

      first.child.kill('SIGTERM');
      const stopped = await Promise.all([first.done, second.done]);
      expect(stopped.map(({ code }) => code)).toEqual([0, 0]);
      expect((await fleet.status()).jobs).toMatchObject([{ state: 'waiting', summary: { iterations_kept: 1 } }]);
      agent.letGo();
      await fleet.worker(['--drain']).done;
      await expectOneWholeRun();
      expect([refused, ...stopped].map(({ stderr }) => stderr).join()).not.toContain('word-42');
    },
  );
});
