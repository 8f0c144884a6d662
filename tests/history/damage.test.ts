import { rmSync, symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { history } from '../../wiring/history.js';
import { renderHistory } from '../../wiring/history-formats.js';
import { originalRun, shown, withRuns } from './original.js';

it('names a run that cannot be read, and shows the rest', async () => {
  const project = withRuns([100, 90]).write({ '.kaizen/runs/2026-03-02-speed-002/summary.json': '{"prof' });
  const text = await shown(project);
  expect(text).toMatch(/2026-03-01-speed-001 .*\+10\.0%/);
  expect(text).toContain('2026-03-02-speed-002 is left out: summary.json is damaged');
  expect((await history(project.root, { profile: 'speed' })).damaged).toHaveLength(1);
  await expect(history(project.root, { run: '2026-03-02-speed-002' })).rejects.toThrow(/cannot be shown/);
});

it.each(['', '{"profile": "spe', '[]', 'null', '{}', '{"baseline": 5}', '\0\0\0\0'])(
  'rebuilds the summary %j from the other records, and leaves the file alone',
  async (content) => {
    const project = withRuns();
    const id = originalRun(project, 1, [100, 90, 95, 60], { files: { 'summary.json': content } });
    expect(await history(project.root)).toMatchObject({
      recent: [
        { iterations_completed: 3, iterations_kept: 2, kpis: [{ baseline: 100, current: 60, gain_percent: 40 }] },
      ],
      damaged: [{ run_id: id, shown: true }],
    });
    expect(project.trail(id).text('summary.json')).toBe(content);
  },
);

it('names a damaged decision, and shows the other iterations', async () => {
  const project = withRuns();
  originalRun(project, 1, [100, 90, 80], { files: { 'iterations/001/decision.json': '{' } });
  const { iterations, damaged } = await history(project.root, { run: 'latest' });
  expect(iterations.map(({ decision }) => decision)).toEqual(['unknown', 'keep']);
  expect(damaged[0].problem).toContain('iteration 1');
});

it('does not guess at a run of a newer kaizen', async () => {
  const project = withRuns([2, 1]);
  originalRun(project, 2, [2, 1], { summary: { format_version: 99 } });
  expect(await history(project.root)).toMatchObject({
    total_runs: 1,
    damaged: [{ problem: expect.stringContaining('newer') }],
  });
});

it('follows no link out of the trail', async () => {
  const project = withRuns([2, 1]).write({ 'private.txt': 'not for export' });
  const proposal = `${project.trail().folder}/iterations/001/proposal.md`;
  rmSync(proposal);
  symlinkSync(project.path('private.txt'), proposal);
  expect(await shown(project, {}, 'html')).not.toContain('not for export');
});

it('shows every view in every format, whatever a field holds', async () => {
  const project = withRuns([100, 90], [90, 80, 85]);
  const trail = project.trail();
  const files = ['summary.json', 'manifest.json', 'iterations/001/decision.json'];
  const whole = Object.fromEntries(files.map((file) => [file, trail.json(file)]));
  const ours = ['kpis', 'findings', 'status', 'cost_usd', 'tokens', 'model_calls', 'waiting_for', 'error', 'warnings'];
  const keys = [...new Set([...files.flatMap((file) => Object.keys(whole[file])), ...ours])];
  const value = fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.record({ ms: fc.jsonValue({ maxDepth: 1 }) }));
  const property = fc.asyncProperty(fc.dictionary(fc.constantFrom(...keys), value), async (changes) => {
    for (const file of files)
      project.write({ [`.kaizen/runs/2026-03-02-speed-002/${file}`]: JSON.stringify({ ...whole[file], ...changes }) });
    for (const query of [{}, { profile: 'speed' }, { run: 'speed-002' }]) {
      const view = await history(project.root, query);
      for (const format of ['text', 'md', 'json', 'csv'])
        expect(await renderHistory(view, format)).not.toMatch(/NaN|undefined|\[object /);
    }
  });
  await fc.assert(property, { seed: 7, numRuns: 120 });
});
