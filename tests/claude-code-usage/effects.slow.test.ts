import { expect, test } from 'vitest';
import { transcriptEffects } from '../../profiles/claude-code-usage/effects.js';
import { history } from '../../wiring/history.js';
import { bash, read, shop, times, transcript } from './support.js';

/** So many calls at one time, of which so many are fallbacks. */
const work = (root, at, calls, fallbacks) =>
  transcript(root, [times(fallbacks, () => bash('cat a')), times(calls - fallbacks, () => read('a'))], {
    at: new Date(at),
  });

const sides = ({ before, after }) => [before, after].map(({ calls, kpis }) => [calls, kpis.tool_efficiency]);

test('a side reaches to the neighbouring change, and past it only while it has few calls', async () => {
  const root = '/my-code/shop';
  work(root, 500, 100, 50);
  work(root, 1500, 4, 0);
  work(root, 2500, 196, 20);
  const effects = await transcriptEffects(root, [3000, 1000, 2000]);
  expect(sides(effects.get(1000))).toEqual([
    [100, 0.5],
    [200, 0.9],
  ]);
  expect(sides(effects.get(2000))).toEqual([
    [104, 0.5192],
    [196, 0.898],
  ]);
  expect(sides(effects.get(3000))).toEqual([
    [196, 0.898],
    [0, undefined],
  ]);

  work(root, 3500, 10, 0);
  expect(sides((await transcriptEffects(root, [1000, 2000, 3000])).get(3000))[1]).toEqual([10, 1]);
});

async function rowsOf(project, query) {
  const { effects } = await history(project.root, query);
  return effects?.table.slice(1).map((row) => row.slice(1, 4));
}

test('history compares the sessions before and after each kept change', async () => {
  const project = shop();
  work(project.root, Date.now() - 1000, 100, 40);
  await project.kaizen('run', 'claude-code-usage', '--autonomy', 'autonomous', '--budget', '2');
  const titles = ['Say in CLAUDE.md what the project is', 'Map the folders in CLAUDE.md'];
  expect(await rowsOf(project, { run: 'latest' })).toEqual(titles.map((title) => [title, '100 → 0', '0.6 → ?']));

  work(project.root, Date.now(), 200, 10);
  const rows = titles.map((title) => [title, '100 → 200', '0.6 → 0.95']);
  expect(await rowsOf(project, { profile: 'claude-code-usage' })).toEqual(rows);
  expect(await rowsOf(project, { profile: 'claude-code-usage', limit: 1 })).toEqual(rows.slice(1));
  expect((await project.kaizen('history', 'claude-code-usage')).stdout).toMatch(/Before and after.*0\.6 → 0\.95/s);
});

test('a change on a branch counts from its merge', async () => {
  const project = shop().profile({
    name: 'on-a-branch',
    autonomy: 'autonomous',
    kpis: [{ name: 'config_completeness', direction: 'maximize' }],
    mutation_targets: { defaults: ['CLAUDE.md'] },
  });
  await project.kaizen('run', 'on-a-branch', '--budget', '1');
  work(project.root, Date.now(), 10, 5);
  expect(await rowsOf(project, { run: 'latest' })).toBeUndefined();
  expect((await project.kaizen('merge')).code).toBe(0);
  expect(await rowsOf(project, { run: 'latest' })).toEqual([[expect.any(String), '10 → 0', '0.5 → ?']]);
});
