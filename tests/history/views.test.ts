import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { asText } from '../../engine/trail/history/render.js';
import { history } from '../../wiring/history.js';
import { Project, tempFolder } from '../support/project.js';
import { originalRun, plainFolder, shown, withRuns } from './original.js';

const speed = (project) => history(project.root, { profile: 'speed' });
const outOfPatience = { summary: { convergence_reason: 'patience_exceeded' } };

describe('the overview', () => {
  it('says how to start when there are no runs', async () => {
    const project = plainFolder();
    expect(await shown(project)).toMatch(/No runs yet.*\n\s+kaizen run code-refactoring/);
    await expect(speed(project)).rejects.toMatchObject({ code: 'usage', fix: expect.stringContaining('kaizen run') });
  });

  it("gives each profile's runs, last date, best gain and status", async () => {
    const project = withRuns([100, 80], [80, 72]);
    originalRun(project, 3, [50, 55], { profile: 'size', ...outOfPatience });
    expect((await history(project.root)).profiles).toMatchObject([
      { profile: 'size', runs: 1, status: 'converged', best_gain: null },
      {
        profile: 'speed',
        runs: 2,
        status: 'active',
        last_run_at: '2026-03-02T02:00:00.000Z',
        best_gain: { percent: 20 },
      },
    ]);
    expect(await shown(project)).toMatch(/speed +2 +2026-03-0\d \S+ +\+20\.0% ms +█▃▁ +active/);
  });

  it('fits a narrow terminal, and loses nothing', async () => {
    const view = await history(withRuns([100, 80]).root);
    const widest = (text) => Math.max(...text.split('\n').map(({ length }) => length));
    const width = widest(asText(view)) - 1;
    expect(widest(asText(view, width))).toBeLessThanOrEqual(width);
    expect(asText(view, width)).toMatch(/speed-001\n.*\+20\.0% ms/);
  });

  it('shows a gain from zero, which has no percentage', async () => {
    const project = withRuns([0, -5]);
    expect(await speed(project)).toMatchObject({ best_gain: { percent: null, baseline: 0, current: -5 } });
    expect(await shown(project)).toMatch(/speed +1 +\S+ \S+ +0 → -5 ms/);
  });

  it('takes no best gain from a flagged run', async () => {
    const project = withRuns([100, 90]);
    originalRun(project, 2, [90, 1], { summary: { adversarial_review: 'flagged' } });
    expect(await speed(project)).toMatchObject({ best_gain: { percent: 10 }, reviews: { passed: 1, flagged: 1 } });
  });

  it("shows the user's runs too, also under an id that the project has", async () => {
    const [project, home] = [withRuns([100, 90]), new Project(tempFolder('home'))];
    vi.stubEnv('KAIZEN_HOME', home.root);
    onTestFinished(() => void vi.unstubAllEnvs());
    const id = originalRun(home, 1, [10, 5], { folder: 'runs' });
    expect(await shown(project)).toMatch(new RegExp(`user:${id} .*\\+50\\.0% ms.*user run`));
    expect((await history(project.root, { run: `user:${id}` })).run.level).toBe('user');
    expect((await history(project.root, { run: id })).run.level).toBe('project');
  });
});

describe('a profile', () => {
  it("tells kaizen's own gain from the drift between runs", async () => {
    const [kpi] = (await speed(withRuns([100, 80], [110, 90]))).kpis;
    expect(kpi).toMatchObject({ direction: 'minimize', first: 100, last: 90 });
    expect([kpi.own, kpi.drift]).toEqual([
      { delta: -40, gain_percent: 40 },
      { delta: 30, gain_percent: -30 },
    ]);
  });

  it.each([
    ['diminishing', [100, 70, 60, 58]],
    ['accelerating', [100, 98, 90, 60]],
    ['steady', [100, 90, 80, 70]],
    ['steady', [100, 95, 70, 65]],
    [null, [100, 70, 60]],
  ])('calls the returns %s for %j', async (returns, ends) => {
    const runs = ends.slice(1).map((end, index) => [ends[index], end]);
    expect((await speed(withRuns(...runs))).returns).toBe(returns);
  });

  it('advises a new focus after two runs that ran out of patience, and not before', async () => {
    const project = withRuns([100, 90]);
    originalRun(project, 2, [90, 91], outOfPatience);
    expect((await speed(project)).advice).toBeNull();
    originalRun(project, 3, [90, 92], outOfPatience);
    expect(await shown(project, { profile: 'speed' })).toContain('Try a new focus');
  });

  it('marks where the measurer changed, and counts that step as neither gain nor drift', async () => {
    const project = withRuns([100, 50]);
    const id = originalRun(project, 2, [5000, 2500], { files: { 'measure.py': 'print(2)\n' } });
    const { kpis, runs } = await speed(project);
    expect(runs.map((run) => run.measurer_changed)).toEqual([false, true]);
    expect(kpis[0]).toMatchObject({ own: { gain_percent: 75 }, drift: { delta: 0 } });
    expect(await shown(project, { profile: 'speed' })).toMatch(new RegExp(`${id}.*measurer changed`));
  });

  it('keeps its totals under a limit', async () => {
    const view = await history(withRuns([100, 90], [90, 80], [80, 70]).root, { profile: 'speed', limit: 1 });
    expect(view).toMatchObject({ total_runs: 3, omitted: 2, runs: [{ run_id: '2026-03-03-speed-003' }] });
    expect(view.kpis[0].own.gain_percent).toBe(30);
  });
});

describe('a run of the original plugin', () => {
  it('shows decisions, deltas, kept proposals and the review', async () => {
    const project = plainFolder();
    originalRun(project, 1, [100, 90, 95], { files: { 'adversarial-review.md': 'PASSED\n\nThe cache is warm.' } });
    const text = await shown(project, { run: 'latest' });
    expect(text).toMatch(/1 kept: Change 1\n +It improved\n +ms 100 → 90 \(-10, improved\)/);
    expect(text).toMatch(/2 reverted: Change 2\n +It regressed\n +ms 90 → 95 \(\+5, regressed\)/);
    expect(text).toMatch(/Kept proposals\n +1 Change 1\n +The rationale of Change\n\n/);
    expect(text).toContain('The cache is warm.');
    expect(text).toContain('Cost: not recorded');
  });

  it('is read with one improvement for all KPIs, numbers as text, a BOM and no end', async () => {
    const project = plainFolder();
    const summary = {
      baseline: { ms: '200 ms' },
      current: { ms: '150' },
      improvement: '+25%',
      convergence_reason: null,
    };
    originalRun(project, 1, [200, 150], { files: { 'summary.json': `\uFEFF${JSON.stringify(summary)}` } });
    const { recent, damaged } = await history(project.root);
    expect(recent).toMatchObject([{ profile: 'speed', status: 'unfinished', kpis: [{ gain_percent: 25 }] }]);
    expect(damaged).toEqual([]);
  });
});

it.each([
  [{ profile: 'sped' }, /"sped" has no runs/, /speed/],
  [{ profile: '2026-03-01-speed-001' }, /has no runs/, /--run 2026-03-01-speed-001/],
  [{ run: '../../etc' }, /there is no run/, /2026-03-01-speed-001/],
  [{ limit: 0 }, /limit/, /20/],
])('refuses %j with a fix', async (query, message, fix) => {
  await expect(history(withRuns([2, 1]).root, query)).rejects.toMatchObject({
    code: 'usage',
    message: expect.stringMatching(message),
    fix: expect.stringMatching(fix),
  });
});
