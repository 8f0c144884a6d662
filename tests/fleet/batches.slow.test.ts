import { describe, expect, onTestFinished, test } from 'vitest';
import { inBrowsers, press, sees } from '../dashboard/browser.js';
import { dashboardOf } from '../dashboard/support.js';
import { KEY, scriptedModel } from '../models/model.js';
import { tempFolder, until } from '../support/project.js';
import { branchesOf, has, heldAgent, LOWER, scoresOn, startFleet } from './support.js';

const AGENT = ['--agent-command', LOWER];

async function fleetWith(settings = {}) {
  const fleet = await startFleet({ iteration_budget: 1, ...settings });
  onTestFinished(fleet.stop);
  return fleet;
}

describe.skipIf(!has('valkey-server'))('batches (skipped without `valkey-server` on the PATH)', () => {
  test('labels and --allow choose the worker, and one repository and profile never run twice at once', async () => {
    const fleet = await fleetWith();
    const [shop, other, agent] = [fleet.remote('shop'), fleet.remote('other'), heldAgent(1)];
    await fleet.add([shop], 'score', ...agent.flags);
    await fleet.add([{ url: shop.root }], 'score', ...agent.flags, '--label', 'quiet');
    await fleet.add([shop], 'score', ...AGENT, '--label', 'gpu');
    await fleet.add([other], 'score', ...AGENT);
    const worker = fleet.worker(['--drain', '--jobs', '3', '--label', 'quiet'], { allow: `${fleet.remotes}/s*` });
    const notes = async () => (await fleet.status()).jobs.map(({ note }) => note);
    await until(
      async () =>
        agent.begun().length > 0 && (await notes()).includes('another job runs this profile on this repository'),
    );
    expect(agent.begun()).toEqual([1]);
    agent.letGo();
    await worker.done;
    const { jobs } = await fleet.status();
    expect(jobs.map(({ state }) => state).slice(0, 3)).toEqual(['done', 'done', 'waiting']);
    expect(jobs[2].note).toBe('no worker has the label gpu');
    expect(jobs[3].note ?? jobs[3].error).toContain("no worker's --allow matches its URL");
    expect([branchesOf(shop).length, branchesOf(other)]).toEqual([3, ['main']]);
  });

  test('cancel ends waiting and running jobs, and retry brings them back', async () => {
    const fleet = await fleetWith({ iteration_budget: 2 });
    const [shop, blog, agent] = [fleet.remote('shop'), fleet.remote('blog'), heldAgent(2)];
    await fleet.add([shop, blog], 'score', ...agent.flags);
    const worker = fleet.worker(['--drain']);
    await until(() => agent.begun().includes(2));
    expect((await fleet.desk.kaizen('fleet', 'cancel', '--json')).json).toMatchObject({ cancelled: 1, stopping: 1 });
    await worker.done;
    const { jobs } = await fleet.status();
    expect(jobs.map(({ state }) => state)).toEqual(['cancelled', 'cancelled']);
    expect([scoresOn(shop, jobs[0].branch), branchesOf(blog)]).toEqual([[100, 99], ['main']]);

    agent.letGo();
    expect((await fleet.desk.kaizen('fleet', 'retry', blog.root, '--json')).json).toEqual({ retried: 1 });
    await fleet.worker(['--drain']).done;
    expect((await fleet.status()).jobs.map(({ state }) => state)).toEqual(['cancelled', 'done']);
  });

  test('one money limit holds across workers, also when one dies in a call to the scripted model', async () => {
    const fleet = await fleetWith({ iteration_budget: 0 });
    const usage = { input: 100, output: 4000 };
    const edit = (iteration) => ({
      title: 'Lower',
      rationale: 'Less.',
      edits: [{ path: 'src/value', content: `${100 - iteration}\n` }],
    });
    const model = await scriptedModel({
      propose: ({ attempt, iteration }) => (attempt === 0 ? { hang: true } : { answer: edit(iteration), usage }),
    });
    const remotes = ['a', 'b', 'c'].map((name) => fleet.remote(name));
    await fleet.add(remotes, 'score', '--agent', 'anthropic', '--base-url', model.url, '--max-usd', '0.8');
    const start = () => fleet.worker(['--drain', '--silence', '4'], { env: { ANTHROPIC_API_KEY: KEY } });
    const first = start();
    await until(() => model.of('propose').length > 0);
    first.child.kill('SIGKILL');
    await Promise.all([start().done, start().done]);

    const { jobs, batches } = await fleet.status();
    const recorded = jobs.reduce((total, { summary }) => total + summary.cost_usd, 0);
    expect(jobs.map(({ summary }) => summary.convergence_reason)).toEqual(['cost_limit', 'cost_limit', 'cost_limit']);
    expect(recorded).toBeGreaterThan(0.3);
    // The call that was cut off counts with all that it held.
    expect(batches[0].spent_usd).toBeGreaterThan(recorded + 0.19);
    expect(batches[0].spent_usd).toBeLessThanOrEqual(0.8);
  });

  test.skipIf(!has('bwrap'))('a schedule builds on its last branch, in the sandbox', async () => {
    const outside = `${tempFolder()}/escaped`;
    const fleet = await fleetWith({ guards: [{ name: 'confined', command: `! touch ${outside}` }] });
    const shop = fleet.remote('shop');
    const { schedule } = await fleet.add([shop], 'score', ...AGENT, '--cron', '*/2 * * * * *');
    fleet.worker([], { sandbox: true });
    const ended = async () =>
      (await fleet.status()).jobs.filter(({ state }) => state !== 'waiting' && state !== 'running');
    await until(async () => (await ended()).length >= 2);
    const [, second] = await ended();
    expect(second).toMatchObject({ state: 'done', error: null });
    expect(scoresOn(shop, second.branch)).toEqual([100, 99, 98]);
    await fleet.desk.kaizen('fleet', 'cancel', schedule);
    expect((await fleet.status()).schedules).toEqual([]);
  });

  inBrowsers(
    'the fleet page',
    (open) => {
      test('a repository that keeps failing is set aside with its reason, and the rest go on', async () => {
        const fleet = await fleetWith();
        const { batch } = await fleet.add(
          [{ url: `${fleet.remotes}/gone.git` }, fleet.remote('shop')],
          'score',
          ...AGENT,
        );
        const worker = await fleet.worker(['--drain']).done;
        expect(worker.stderr.match(/gone.git: Failed/g)).toHaveLength(3);
        const status = await fleet.desk.kaizen('fleet', 'status', '--wait', '--no-trails');
        expect(status).toMatchObject({
          code: 1,
          stdout: expect.stringMatching(/1 failed, 1 done.*does not appear to be a git repository/s),
        });

        const dashboard = await dashboardOf(fleet.desk);
        onTestFinished(dashboard.stop);
        await until(() => fleet.desk.kaizen('history', '--all', '--json').then(({ json }) => json.total_runs));
        const page = await open(dashboard.url);
        await press(page, 'Fleet');
        await sees(page, 'does not appear to be a git repository');
        await sees(page, `kaizen fleet retry ${batch}`);
        await press(page, (await fleet.status()).jobs[1].run_id);
        await sees(page, 'Lower');
        expect((await fetch(`${dashboard.origin}/api/all?fleet=true`)).status).toBe(401);
        expect((await fleet.desk.kaizen('fleet', 'retry', '--json')).json).toEqual({ retried: 1 });
      });
    },
    ['Chromium'],
  );
});
