import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import { eventually, inBrowsers, PHONE, sees } from '../dashboard/browser.js';
import { served } from '../dashboard/support.js';
import { connect } from '../mcp/client.js';
import { agentDoing, tempFolder } from '../support/project.js';
import { bench, speedProject, work } from './support.js';

/** The time is the source's length, so that each decision is certain. Each profiled process is noted in `$CALLS`. */
const BENCH = `import { appendFileSync, readFileSync } from 'node:fs';
import { run } from './src/work.js';
run(1e6);
if (process.env.NODE_OPTIONS) appendFileSync(process.env.CALLS, (process.argv[2] ?? 'benchmark') + '\\n');
console.log('time_ms=' + readFileSync('src/work.js').length);
`;
const FASTER = "sed -i.old 's/ + slow(n)//' src/work.js; rm src/work.js.old";
const SLOWER = 'echo // longer >> src/work.js';

async function ran(steps: string[], measurement = {}, files = {}) {
  const project = speedProject(
    { 'src/work.js': work(), 'bench.js': BENCH, ...files },
    { command: 'node bench.js', ...measurement },
    { holdout: { command: 'node bench.js holdout' }, convergence: { epsilon: '1%' } },
  );
  const calls = speedProject({ calls: '' }, {});
  project.env.CALLS = calls.path('calls');
  const flags = ['--budget', String(steps.length), '--agent-command', agentDoing(...steps), '--json'];
  const { json, stderr } = await project.kaizen('run', 'speed', ...flags);
  expect(json?.status, stderr).toBe('done');
  return { project, summary: json, trail: project.trail(), calls: calls.read('calls') };
}

let run: Awaited<ReturnType<typeof ran>>;
const briefs = tempFolder('briefs');
beforeAll(async () => {
  run = await ran([`cat > ${briefs}/first; ${SLOWER}`, FASTER, SLOWER]);
}, 120_000);

it('profiles at the start and after a keep, at no other time, and never the holdout', () => {
  const { trail, calls } = run;
  const hottest = (number: number) =>
    trail.json(`iterations/00${number}/measurement.json`).hot_spots.map((spot) => spot.function);
  expect(hottest(1)[0]).toBe('slow');
  expect(hottest(2)).toEqual(hottest(1));
  expect(hottest(3)).not.toContain('slow');
  expect(hottest(3)[0]).toBe('quick');
  expect(calls).toBe('benchmark\nbenchmark\n');
});

it('tells the proposer', () => {
  const brief = readFileSync(join(briefs, 'first'), 'utf8');
  expect(brief).toMatch(/src\/work\.js:5 slow: [\d.]+% of the time; line/);
  expect(brief).toMatch(/% of the benchmark's time is in scope/);
});

it('stores the profiles without absolute paths, and the run verifies', async () => {
  const { trail, project } = run;
  expect(readdirSync(join(trail.folder, 'flames'))).toEqual(['000.json', '002.json']);
  expect(trail.json('flames/000.json').format_version).toBeGreaterThan(0);
  expect(trail.text('flames/000.json')).not.toMatch(/["\s]\/\w|file:\//);
  const { code, stdout } = await project.kaizen('verify', run.summary.run_id);
  expect(code, stdout).toBe(0);
});

it('profiles a keep of the last iteration too', async () => {
  const { trail } = await ran([FASTER]);
  expect(trail.json('flames/001.json').hot_spots[0].function).toBe('quick');
});

it('warns once of a profiler that fails, tries it once, and goes on', async () => {
  const { summary, calls } = await ran([FASTER, SLOWER], { profiler: { command: 'echo tried >> $CALLS; exit 3' } });
  expect(summary.iterations_kept).toBe(1);
  expect(summary.warnings.filter((text) => /hot spots/.test(text))).toEqual([expect.stringContaining('exit code 3')]);
  expect(calls).toBe('tried\n');
});

it('keeps the hot spots of a noisy KPI, which is measured again in each iteration', async () => {
  const noisy = { 'bench.js': BENCH.replace("readFileSync('src/work.js').length", '(100 + Math.random())') };
  const { trail, calls } = await ran(['true', 'true'], {}, noisy);
  const [first, second] = [1, 2].map((number) => trail.json(`iterations/00${number}/measurement.json`));
  expect(second.kpis).not.toEqual(first.kpis);
  expect([second.hot_spots, first.hot_spots[0].function, calls]).toEqual([first.hot_spots, 'slow', 'benchmark\n']);
});

inBrowsers(
  'the flame graphs',
  (open) => {
    const box = (graph: string, name: string) => `figure[aria-label="${graph}"] g[name="${name}"] rect`;
    const widthOf = (page, selector) => page.$eval(selector, (rect) => Number(rect.getAttribute('width')));

    it('show before and after in the dashboard, and zoom', async () => {
      const page = await open(`${(await served(run.project)).origin}/#/run/${run.summary.run_id}`);
      await page.waitForSelector(box('After iteration 2', 'quick'));
      expect(await page.$(box('After iteration 2', 'slow'))).toBeNull();
      await page.click(box('Before', 'quick'));
      await sees(page, /^quick, src\/work\.js:1: [\d.]+%$/m, 'figure p');
      const all = await widthOf(page, box('Before', 'all'));
      await eventually(async () => expect(await widthOf(page, box('Before', 'quick'))).toBeCloseTo(all));
    });

    it('fit a phone in the HTML report, which still opens with a damaged profile', async () => {
      const { project, summary } = run;
      project.write({ [`.kaizen/runs/${summary.run_id}/flames/002.json`]: '{"flame": 1' });
      const { stdout } = await project.kaizen('history', '--run', summary.run_id, '--format', 'html');
      const file = pathToFileURL(project.write({ 'report.html': stdout }).path('report.html')).href;
      const page = await open(file, { viewport: PHONE });
      await page.waitForSelector(box('At the start', 'slow'));
      expect(await widthOf(page, box('At the start', 'all'))).toBeLessThan(360);
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    });
  },
  ['Chromium'],
);

it('a draft is profiled with its edits', async () => {
  const project = speedProject(
    { 'src/work.js': work(), 'bench.js': bench('./src/work.js') },
    { command: 'node bench.js' },
  );
  const { start, play, call } = await connect(project);
  const { run_id, task } = await play(await start({ profile: 'speed' }));
  const edits = [{ path: 'src/work.js', old: 'quick(n) + slow(n)', new: 'quick(9 * n)' }];
  const { hot_spots } = await call('try', { run_id, task_id: task.id, edits, run: ['profile'] });
  expect(hot_spots[0]).toMatchObject({ file: 'src/work.js', function: 'quick' });
});
