import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { originalRun, plainFolder, shown, withRuns } from '../history/original.js';
import { agentDoing, scoreProject, setScore } from '../support/project.js';
import { inBrowser, press, sees } from './support.js';

const HOSTILE = '</script><img src=x onerror=document.body.remove()> [link](javascript:1) ![i](x.png) <!--';

async function exported(project, query = {}, path = '') {
  project.write({ 'history.html': await shown(project, query, 'html') });
  return pathToFileURL(project.path('history.html')).href + path;
}

/** How many of the chart's pixels have each of the page's colours. */
const painted = (page) =>
  page.locator('canvas').evaluate(async (canvas) => {
    await new Promise(requestAnimationFrame);
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const count = (name) => {
      const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).slice(1);
      const rgb = hex.match(/../g).map((pair) => Number.parseInt(pair, 16));
      return data.filter((_, at) => at % 4 === 0 && rgb.every((value, part) => Math.abs(data[at + part] - value) < 4))
        .length;
    };
    return { kept: count('good'), reverted: count('bad'), interval: count('info'), mark: count('warn') };
  });

inBrowser('the exported pages', (open) => {
  const project = scoreProject();
  let [file, run] = [];
  beforeAll(async () => {
    const agent = agentDoing(setScore(80), setScore(90));
    const { json } = await project.kaizen('run', 'score', '--budget', '2', '--agent-command', agent, '--json');
    [file, run] = [await exported(project), json.run_id];
  });

  it('lead from the overview through the charts to proposal, diff, decision and review', async () => {
    const page = await open(file);
    await sees(page, `kaizen merge ${run}`);
    await page.getByRole('link', { name: 'score', exact: true }).click();
    await page.getByRole('button', { name: /Chart of score by run/ }).click();
    await page.getByRole('button', { name: /Chart of score by iteration/ }).click();
    await sees(page, 'Proposal');
    expect(await page.locator('.diff .removed, .diff .added').allTextContents()).toEqual(['-100\n', '+80\n']);
    expect(await page.locator('.details').innerText()).toMatch(/score improved from 100 to 80/);
    expect(await page.getByRole('region', { name: 'Review' }).innerText()).toContain('No model reviewed this run');
    const { kept, reverted, interval } = await painted(page);
    expect([kept > 500, reverted > 0, interval]).toEqual([true, true, 0]);
  });

  it('work with the keyboard alone', async () => {
    const page = await open(`${file}#/run/${run}`);
    const chart = page.getByRole('button', { name: /Chart of/ });
    await chart.waitFor();
    for (let tabs = 0; tabs < 8 && !(await chart.evaluate((it) => it === document.activeElement)); tabs++)
      await page.keyboard.press('Tab');
    await page.keyboard.press('End');
    await sees(page, 'Iteration 2, reverted: 80 → 90. Step 2');
    await page.keyboard.press('Enter');
    await page.locator('[aria-expanded=true]:focus', { hasText: 'Step 2' }).waitFor();
    await page.keyboard.press('Enter');
    await page.locator('.details').waitFor({ state: 'detached' });
  });

  it('follow the system into the dark, and can be switched, chart and all', async () => {
    const page = await open(`${file}#/run/${run}`, { colorScheme: 'dark' });
    const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await red()).toBeLessThan(50);
    await press(page, 'Switch between light and dark');
    expect(await red()).toBeGreaterThan(200);
    expect((await painted(page)).kept).toBeGreaterThan(500);
  });

  it('fit a phone', async () => {
    const page = await open(file, { viewport: { width: 360, height: 700 } });
    for (const [path, text] of [
      ['/', 'Latest runs'],
      ['/profile/score', 'Returns'],
      [`/run/${run}/1`, 'Diff'],
    ]) {
      await page.goto(`${file}#${path}`);
      await sees(page, text);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBe(360);
    }
  });

  it('draw noise intervals, and mark a new measurer', async () => {
    const noisy = withRuns([100, 90]);
    const summary = { kpis: [{ name: 'ms', direction: 'minimize', interval: [-25, -15] }] };
    originalRun(noisy, 2, [90, 70], { summary, files: { 'measure.py': 'another' } });
    const page = await open(await exported(noisy, { profile: 'speed' }));
    await sees(page, '95% interval');
    const { interval, mark } = await painted(page);
    expect([interval > 20, mark > 20]).toEqual([true, true]);
  });

  it('show hostile text as text', async () => {
    const hostile = plainFolder();
    const names = ['iterations/001/diff.patch', 'iterations/001/analysis.md', 'adversarial-review.md'];
    const files = Object.fromEntries(names.map((name) => [name, `Text ${HOSTILE}\n\n${HOSTILE}`]));
    const summary = { profile: HOSTILE, warnings: [HOSTILE] };
    const id = originalRun(hostile, 1, [2, 1], { kpi: HOSTILE, title: HOSTILE, reasoning: HOSTILE, summary, files });
    const url = await exported(hostile);
    const page = await open(url);
    const pages = [
      ['/', 'Latest runs'],
      [`/profile/${encodeURIComponent(HOSTILE)}`, 'Returns'],
      [`/run/${id}/1`, 'Diff'],
    ];
    for (const [path, text] of pages) {
      await page.goto(`${url}#${path}`);
      await sees(page, text);
      expect(await page.locator('main').innerText()).toContain(HOSTILE);
      expect(await page.locator('img, main script, a:not([href^="#/"])').count()).toBe(0);
    }
  });

  it('say how to start, name a damaged run, and say what is not in the file', async () => {
    const url = await exported(plainFolder().write({ '.kaizen/runs/2026-03-01-speed-001/summary.json': '{' }));
    const page = await open(url);
    expect(await page.locator('main').innerText()).toMatch(/kaizen run code-refactoring[\s\S]*speed-001 is left out/);
    await page.goto(`${url}#/run/other`);
    await sees(page, 'That page is not in this file.');
  });
});
