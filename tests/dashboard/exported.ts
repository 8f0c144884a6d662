import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { originalRun, plainFolder, shown, withRuns } from '../history/original.js';
import { agentDoing, scoreProject, setScore } from '../support/project.js';
import { control, eventually, go, PHONE, press, sees, textsOf } from './browser.js';

const HOSTILE = '</script><img src=x onerror=document.body.remove()> [link](javascript:1) ![i](x.png) <!--';

async function exported(project, query = {}, path = '') {
  project.write({ 'history.html': await shown(project, query, 'html') });
  return pathToFileURL(project.path('history.html')).href + path;
}

/** How many of the chart's pixels have each of the page's colours. */
const painted = (page) =>
  page.$eval('canvas', async (canvas) => {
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

export function exportedPages(open, browser) {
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
    await press(page, 'score');
    await press(page, 'Chart of score by run');
    await press(page, 'Chart of score by iteration');
    await sees(page, 'Proposal');
    await sees(page, /^-100\s+\+80\s*$/, '.diff .removed, .diff .added');
    await sees(page, 'score improved from 100 to 80', '.details');
    await sees(page, 'No model reviewed this run', '[aria-label=Review]');
    const { kept, reverted, interval } = await painted(page);
    expect([kept > 500, reverted > 0, interval]).toEqual([true, true, 0]);
  });

  it('work with the keyboard alone', async () => {
    const page = await open(`${file}#/run/${run}`);
    const chart = await control(page, 'Chart of score by iteration');
    for (let tabs = 0; tabs < 8 && !(await chart.evaluate((it) => it === document.activeElement)); tabs++)
      await page.keyboard.press('Tab');
    await page.keyboard.press('End');
    await sees(page, 'Iteration 2, reverted: 80 → 90. Step 2');
    await page.keyboard.press('Enter');
    await sees(page, 'Step 2', '[aria-expanded=true]:focus');
    await page.keyboard.press('Enter');
    await eventually(async () => expect(await textsOf(page, '.details')).toEqual([]));
  });

  // BiDi cannot yet set the system's colour scheme in Firefox.
  it.skipIf(browser === 'Firefox')('follow the system into the dark, and can be switched, chart and all', async () => {
    const page = await open(`${file}#/run/${run}`, { isDark: true });
    const red = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await red()).toBeLessThan(50);
    await press(page, 'Switch between light and dark');
    await eventually(async () => expect(await red()).toBeGreaterThan(200));
    expect((await painted(page)).kept).toBeGreaterThan(500);
  });

  it('fit a phone', async () => {
    const page = await open(file, { viewport: PHONE });
    for (const [path, text] of [
      ['/', 'Latest runs'],
      ['/profile/score', 'Returns'],
      [`/run/${run}/1`, 'Diff'],
    ]) {
      await go(page, path);
      await sees(page, text);
      expect(await page.evaluate(() => document.documentElement.scrollWidth), path).toBeLessThanOrEqual(360);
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
    const page = await open(await exported(hostile));
    const pages = [
      ['/', 'Latest runs'],
      [`/profile/${encodeURIComponent(HOSTILE)}`, 'Returns'],
      [`/run/${id}/1`, 'Diff'],
    ];
    for (const [path, text] of pages) {
      await go(page, path);
      await sees(page, text);
      await sees(page, HOSTILE, 'main');
      expect(await page.$$('img, main script, a:not([href^="#/"])')).toEqual([]);
    }
  });

  it('keep the stars of globs and powers, and every file of a long diff', async () => {
    const prose = 'src/**/*.ts and lib/**/*.js, **/a/** and 2**3 + 4**5 in __init__.py';
    const diff = (name, lines) =>
      `diff --git a/${name} b/${name}\n@@ -0,0 +1,${lines} @@\n${'+a line\n'.repeat(lines)}`.replaceAll(
        'a line',
        'x'.repeat(999),
      );
    const files = {
      'iterations/001/proposal.md': `# Title\n\n${prose}\n\nThis is **bold**.`,
      'iterations/001/diff.patch': diff('long', 300) + diff('café', 1),
    };
    const folder = plainFolder();
    const id = originalRun(folder, 1, [2, 1], { files });
    const page = await open(await exported(folder, {}, `#/run/${id}/1`));
    await sees(page, prose);
    expect(await textsOf(page, '.details .prose b')).toEqual(['bold']);
    await sees(page, /Not shown: \d+ more lines of this file .*\s+diff --git a\/café/, '.diff');
  });

  it('say how to start, name a damaged run, and say what is not in the file', async () => {
    const url = await exported(plainFolder().write({ '.kaizen/runs/2026-03-01-speed-001/summary.json': '{' }));
    const page = await open(url);
    await sees(page, /kaizen run code-refactoring[\s\S]*speed-001 is left out/);
    await go(page, '/run/other');
    await sees(page, 'That page is not in this file.');
  });
}
