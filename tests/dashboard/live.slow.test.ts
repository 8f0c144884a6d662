import { expect, it, onTestFinished } from 'vitest';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';
import { dashboardOf, inBrowser, press, sees } from './support.js';

async function served(project) {
  const dashboard = await dashboardOf(project);
  onTestFinished(dashboard.stop);
  return dashboard;
}

async function stopFrom(page) {
  await press(page, 'Stop');
  await press(page, 'Yes, end this run');
  await page.getByRole('cell', { name: 'stopped' }).waitFor();
}

inBrowser('the live dashboard', (open) => {
  it('approves, rejects and stops a supervised run, for the holder of its link only', async () => {
    const project = scoreProject({ autonomy: 'supervised' });
    await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(80), setScore(70), setScore(60)));
    const { url, origin } = await served(project);
    const page = await open(`${origin}/`);
    await sees(page, 'To answer or stop it here');
    expect(await page.getByRole('button', { name: 'Approve' }).count()).toBe(0);

    await page.goto(url);
    await sees(page, '+80');
    await press(page, 'Approve');
    expect(page.url()).not.toContain('token');
    await sees(page, 'Iteration 2: Step 2');
    await page.getByLabel('Wish').fill('Go gently');
    await press(page, 'Steer');
    await sees(page, 'The next brief will have your wish');
    await page.getByLabel('Note').fill('Too bold');
    await press(page, 'Reject');
    await sees(page, 'Iteration 3: Step 3');
    await stopFrom(page);

    const trail = project.trail();
    expect(trail.json('summary.json')).toMatchObject({ convergence_reason: 'user_stopped', current: { score: 80 } });
    expect(trail.events().findLast(({ task }) => task?.kind === 'propose').task.brief).toContain('Go gently');
    expect(trail.decision(2)).toMatchObject({ reason: 'rejected', reasoning: expect.stringContaining('Too bold') });
  });

  it("follows another process's run from the empty page on, stops it, and says when its server is gone", async () => {
    const project = scoreProject();
    const dashboard = await served(project);
    const page = await open(dashboard.url);
    await sees(page, 'No runs yet');
    project.env = { KAIZEN_SLOW_SECONDS: '0.2' };
    const run = project.start('run', 'score', '--agent-command', agentDoing(setScore(80), 'echo Pondering; sleep 170'));
    onTestFinished(() => void run.child.kill());
    await sees(page, 'Iteration 2 of 10');
    await page.locator('[aria-current=step]', { hasText: 'propose' }).waitFor();
    for (const text of ['+20.0%', 'Pondering', 'no output and no CPU', 'logs/agent-1.log']) await sees(page, text);
    await stopFrom(page);
    expect((await run.done).stdout).toContain('user_stopped');

    await dashboard.stop();
    await sees(page, 'server does not answer');
    await sees(page, 'Latest runs');
  });

  it('resumes an interrupted run, and shows schedules without their notify command', async () => {
    const project = scoreProject({ iteration_budget: 1 });
    const [began, go] = [project.path('began'), project.path('go')];
    const agent = agentDoing(`touch ${began}; test -f ${go} || sleep 170; ${setScore(50)}`);
    const run = project.start('run', 'score', '--agent-command', agent);
    await project.kaizen('schedule', 'add', 'score', '--every', 'daily', '--at', '03:30', '--notify', 'echo hush-hush');
    await until(() => project.has('began'));
    run.child.kill();
    await run.done;
    project.write({ go: '' });

    const { url, origin } = await served(project);
    const page = await open(url);
    await sees(page, 'daily at 03:30');
    expect(await (await fetch(`${origin}/api/page`)).text()).not.toContain('hush-hush');
    await press(page, 'Resume');
    await sees(page, 'waits for a merge');
    expect(project.trail().json('summary.json').current).toEqual({ score: 50 });
  });
});
