import { expect, it, onTestFinished } from 'vitest';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';
import { converse, hasScript } from '../support/terminal.js';
import { control, fill, go, inBrowsers, PHONE, press, sees, textsOf } from './browser.js';
import { served } from './support.js';

async function stopFrom(page) {
  await press(page, 'Stop');
  await press(page, 'Yes, end this run');
  await sees(page, 'stopped', 'td');
}

const focused = (page) => page.evaluate(() => document.activeElement.tagName);

inBrowsers('the live dashboard', (open) => {
  it('approves, rejects and stops a supervised run on a phone, for the holder of its link only', async () => {
    const project = scoreProject({ autonomy: 'supervised' });
    const agent = agentDoing(setScore(80), setScore(70), setScore(60));
    const { json } = await project.kaizen('run', 'score', '--agent-command', agent, '--json');
    const { url, origin } = await served(project);
    const page = await open(`${origin}/`, { viewport: { ...PHONE, hasTouch: true } });
    await sees(page, 'To answer or stop it here');
    expect(await textsOf(page, 'button')).not.toContain('Approve');

    await go(page, new URL(url).hash);
    await sees(page, '+80');
    await fill(page, 'Note', 'Worth a try');
    await (await control(page, 'Approve')).press('Enter');
    expect(page.url()).not.toContain('token');
    await sees(page, 'Iteration 2: Step 2');
    expect(await focused(page)).toBe('ARTICLE');
    await fill(page, 'Wish', 'Go gently');
    await press(page, 'Steer');
    await sees(page, 'The next brief will have your wish');
    await fill(page, 'Note', 'Too bold');
    await press(page, 'Reject');
    await sees(page, 'Iteration 3: Step 3');

    const stop = await control(page, 'Stop');
    await stop.evaluate((button) => button.scrollIntoView({ block: 'center' }));
    const { x, y } = await stop.clickablePoint();
    for (const _ of [1, 2]) await page.touchscreen.tap(x, y);
    await press(page, 'Cancel');
    expect([await focused(page), project.trail().json('summary.json').status]).toEqual(['BUTTON', 'paused']);
    await stopFrom(page);

    const trail = project.trail();
    expect(trail.json('summary.json')).toMatchObject({ convergence_reason: 'user_stopped', current: { score: 80 } });
    expect(trail.events().findLast(({ task }) => task?.kind === 'propose').task.brief).toContain('Go gently');
    expect(trail.decision(2)).toMatchObject({ reason: 'rejected', reasoning: expect.stringContaining('Too bold') });
    await go(page, `/run/${json.run_id}/1`);
    await sees(page, 'A person approved it: Worth a try');
  });

  it("follows another process's run from the empty page on, pauses, resumes and stops it, and says when its server is gone", async () => {
    const project = scoreProject();
    const dashboard = await served(project);
    const page = await open(dashboard.url);
    await sees(page, 'No runs yet');
    project.env = { KAIZEN_SLOW_SECONDS: '0.2' };
    const run = project.start('run', 'score', '--agent-command', agentDoing(setScore(80), 'echo Pondering; sleep 170'));
    onTestFinished(() => void run.child.kill());
    await sees(page, 'Iteration 2 of 10');
    await sees(page, 'propose', '[aria-current=step]');
    for (const text of ['+20.0%', 'Pondering', 'no output and no CPU', 'logs/agent-1.log']) await sees(page, text);
    await press(page, 'Pause');
    expect(await run.done).toMatchObject({ code: 3, stdout: expect.stringContaining('Paused, with 1 kept') });
    await press(page, 'Resume');
    await sees(page, 'Iteration 2 of 10');
    await stopFrom(page);

    await dashboard.stop();
    await sees(page, 'server does not answer');
    await sees(page, 'Latest runs');
  });
});

inBrowsers(
  'the rarer cases of the live dashboard',
  (open) => {
    it('answers a run that asks in a terminal, and still brings a trade-off after "Approve the rest too"', async ({
      skip,
    }) => {
      if (!hasScript) skip();
      const kpis = ['score', 'size'].map((name) => ({ name, direction: 'minimize' }));
      const bench = 'echo "score=$(cat src/value)"; echo "size=$((200 - $(cat src/value)))"';
      const project = scoreProject({ autonomy: 'supervised', iteration_budget: 2, kpis }, { 'bench.sh': bench });
      const terminal = converse(project, `run score --agent-command '${agentDoing(setScore(80), setScore(60))}'`, []);
      const page = await open((await served(project)).url);
      await press(page, 'Approve');
      await sees(page, 'Iteration 1 is a trade-off');
      await press(page, 'Approve the rest too');
      await sees(page, 'Iteration 2 is a trade-off');
      await press(page, 'Approve');
      expect(await terminal).toBe(0);
      expect(project.trail().json('summary.json').current).toEqual({ score: 60, size: 140 });
    });

    it('resumes an interrupted run, and shows schedules in their own zone, without their notify command', async () => {
      const project = scoreProject({ iteration_budget: 1 });
      const [began, go] = [project.path('began'), project.path('go')];
      const agent = agentDoing(`touch ${began}; test -f ${go} || sleep 170; ${setScore(50)}`);
      const run = project.start('run', 'score', '--agent-command', agent);
      const when = ['--every', 'daily', '--at', '03:30', '--tz', 'Asia/Tokyo'];
      await project.kaizen('schedule', 'add', 'score', ...when, '--notify', 'echo hush-hush');
      await until(() => project.has('began'));
      run.child.kill();
      await run.done;
      project.write({ go: '' });

      const { url, origin } = await served(project);
      const page = await open(url);
      await sees(page, '03:30 Asia/Tokyo', '[data-label=Next]');
      await project.kaizen('schedule', 'trigger', 'score');
      await sees(page, /^now/, '[data-label=Next]');
      expect(await (await fetch(`${origin}/api/page`)).text()).not.toContain('hush-hush');
      await press(page, 'Resume');
      await sees(page, 'waits for a merge');
      expect(project.trail().json('summary.json').current).toEqual({ score: 50 });
    });
  },
  ['Chromium'],
);
