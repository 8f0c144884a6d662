import { basename } from 'node:path';
import { beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { scoreProject, tempFolder } from '../support/project.js';
import { startGitea } from '../teams/gitea.js';
import { has, runWith, set, sumProject, valuesAt } from '../teams/support.js';
import { inBrowsers, PHONE, press, sees, textsOf } from './browser.js';
import { served } from './support.js';

beforeEach(() => void vi.stubEnv('KAIZEN_HOME', tempFolder('home')));

const cardOf = (project, { run_id }) => `[aria-label="${basename(project.root)}:${run_id}"]`;

inBrowsers('the view of all projects', (open, browser) => {
  it("leads with a failure, and picks from, merges and discards another project's runs", async () => {
    const [here, other] = [scoreProject({ measurement: { command: 'false' } }), sumProject()];
    const failed = (await here.kaizen('run', 'score', '--json')).json;
    const first = await runWith(other, set('a', 90), `${set('b', 1)}; ${set('c', 1)}`);
    const second = await runWith(other, set('a', 95));
    const { url, origin } = await served(here);
    await sees(await open(`${origin}/#/all`), "needs this dashboard's token");

    const page = await open(url, browser === 'Chromium' ? { viewport: PHONE } : {});
    await sees(page, `${basename(other.root)} (2 to merge)`);
    await press(page, 'See all projects');
    await sees(page, /Needs you[\s\S]*failed\s+At the baseline[\s\S]*Ready to merge[\s\S]*Read iteration 2 first/);
    expect(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth)).toBe(true);
    await press(page, 'Dismiss', cardOf(here, failed));
    await sees(page, /Need you\s+0/);

    await press(page, 'Review', cardOf(other, first));
    await sees(page, /2\. Step 2[\s\S]*a lot for one change[\s\S]*1\. Step 1/, '.keeps');
    await press(page, 'Show the diff');
    await sees(page, '2 files: src/b, src/c');
    await press(page, '2. Step 2');
    await press(page, 'Merge 1 picked');
    await press(page, 'Yes, merge');
    await sees(page, '1 of 2 taken');
    expect(valuesAt(other)).toEqual([90, 100, 100]);

    await press(page, 'All projects');
    await sees(page, 'conflicts with your branch in src/a', cardOf(other, second));
    expect(await textsOf(page, `${cardOf(other, second)} button`)).toEqual(['Discard']);
    await press(page, 'Discard', cardOf(other, second));
    await press(page, 'Yes, discard this run');
    await sees(page, `git branch ${second.branch}`);
    await press(page, 'Merge', cardOf(other, first));
    await press(page, 'Yes, merge');
    await sees(page, /To merge\s+0/);
    expect([valuesAt(other), other.git('branch', '--list', second.branch)]).toEqual([[90, 1, 1], '']);
    expect(await page.evaluate(() => document.activeElement.tagName)).toBe('MAIN');
  });

  it.skipIf(browser !== 'Chromium' || !has('gitea'))('opens a pull request (needs `gitea`)', async () => {
    const [project, gitea] = [sumProject(), await startGitea()];
    onTestFinished(gitea.stop);
    const { repo } = await gitea.host(project, 'morning');
    const run = await runWith(project, set('a', 90));
    const page = await open(`${(await served(project)).url}/all`);
    await press(page, 'Open a pull request');
    await page.select('[aria-label=Forge]', 'gitea');
    await press(page, 'Draft');
    await press(page, 'Yes, push');
    await page.waitForSelector('a[href$="/team/morning/pulls/1"]');
    expect(await repo('GET /pulls/1')).toMatchObject({ draft: true, head: { ref: run.branch } });
  });
});
