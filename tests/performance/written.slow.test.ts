import { execSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readText, walk } from '../../engine/system/files.js';
import { ANALYSIS, connect, PASSED } from '../mcp/client.js';
import { makeProject } from '../support/project.js';
import { FAST, pair, START, script, uniqueProject } from './written.js';

const PROPOSAL = { title: 'Use a set', rationale: 'Linear.', edits: [{ path: 'src/unique.js', content: FAST }] };

test('a written benchmark is repaired, survives a kill, decides a run, and serves later ones', async () => {
  const project = uniqueProject();
  const first = await connect(project);
  const asked = await first.start(START);
  expect(asked.task).toMatchObject({ kind: 'write_benchmark', brief: expect.stringContaining('CommonJS') });
  const repair = await first.answer(asked, pair(script(4000, { check: '' })));
  expect(repair.task.brief).toContain('The workload does not check its results');
  expect(repair.task.brief).not.toContain('The holdout does');
  const { run_id, said } = await first.answer(repair, pair());
  expect(said).toContain('@run/workload.js');
  await first.kill();

  const { call, settled, answer } = await connect(project);
  const analyzing = await settled(await call('status', { run_id }));
  const read = (args: object) => call('read', { run_id, ...args });
  expect((await read({ path: '@run/workload.js' })).said).toContain('size = 4000');
  const home = process.env.KAIZEN_HOME ?? '';
  expect(walk(home, () => false).filter((path) => readText(join(home, path))?.includes('SECRET-HOLDOUT'))).toEqual([]);
  const proposing = await answer(analyzing, ANALYSIS);
  // So large a gain is reviewed before it is kept.
  const early = await answer(proposing, PROPOSAL);
  const reviewing = await answer(early, PASSED);
  const done = await answer(reviewing, PASSED);
  for (const reply of [analyzing, proposing, early, reviewing, done]) expect(reply.said).not.toMatch(/SECRET|held\.js/);
  expect(done.summary.iterations_kept).toBe(1);
  expect(project.trail().json('iterations/001/verification.json').holdout).toBe('held');
  expect(project.git('diff', '--name-only', `main..kaizen/${run_id}`)).toBe('src/unique.js');
  expect(project.git('status', '--porcelain')).toBe('');
  expect(await project.kaizen('verify', run_id)).toMatchObject({ code: 0 });
  expect((await project.kaizen('measure', 'performance', '--json')).json.kpis.time_ms).toBeGreaterThan(0);

  const later = (scope: string) =>
    project.kaizen('run', 'performance', '--scope', scope, '--agent-command', 'true', '--budget', '1');
  expect((await later('src/other.js')).stderr).toContain('it takes a model');
  expect(await later('src/unique.js')).toMatchObject({ code: 0 });
  expect(project.trail().text('adversarial-review.md')).toContain(`reused from ${run_id}`);
  expect(project.trail().json('summary.json').measurer_hash).toBe(done.summary.measurer_hash);

  writeFileSync(join(project.trail(run_id).folder, 'profile/benchmark/holdout.js'), '');
  expect((await project.kaizen('verify', run_id)).stdout).toContain('holdout.js was altered');

  execSync(`${/mkdir -p .*/.exec(done.said)?.[0]} && node bench/unique.js`, { cwd: project.root });
  expect(project.read('bench/unique.js')).toContain('size = 4000');
  expect((await project.kaizen('measure', 'performance', '--json')).json.kpis.time_ms).toBeGreaterThan(0);
});

test('each flaw goes back with its reason, three times at most', async () => {
  const project = uniqueProject();
  const { start, answer } = await connect(project);
  const idle = 'for (const end = Date.now() + 400; Date.now() < end; );';
  const second = await answer(
    await start(START),
    pair(script(4000, { call: '[...new Set(list)]', more: idle }), script(3, { more: idle })),
  );
  expect(second.task.brief).toMatch(/The workload does not run the scope.*The holdout does not notice a slowdown/s);
  const third = await answer(
    second,
    pair(script(4000), script(4000, { more: "require('fs').writeFileSync('out', '')" })),
  );
  expect(third.task.brief).toMatch(/The holdout alters the project \(out\).*the same input as the workload/s);
  const { workload, holdout } = pair();
  const failed = await answer(third, {
    workload: { ...workload, path: '../b.js' },
    holdout: { ...holdout, path: 'src/other.js' },
  });
  expect(failed.said).toMatch(/no usable benchmark after 3 tries.*inside the project.*has src\/other.js already/s);
  expect(project.git('status', '--porcelain')).toBe('');
});

test('in place, a person sees both scripts first, and nothing is planted in their files', async () => {
  const source = 'def unique(items):\n    return [item for at, item in enumerate(items) if items.index(item) == at]\n';
  const project = makeProject({ 'unique.py': source }, { git: false });
  const python = (size: number) =>
    `from unique import unique\nassert unique(list(range(${size})) * 2) == list(range(${size}))`;
  const { start, answer } = await connect(project);
  const asked = await start({ ...START, scope: ['unique.py'], autonomy: 'hybrid(3)', in_place: true });
  const { run_id } = await answer(asked, pair(python(3000), python(2900), 'py'));
  const approval = project.trail().events().at(-1).task;
  expect(approval).toMatchObject({
    kind: 'approve',
    brief: expect.stringMatching(/range\(3000\).*range\(2900\).*May it run/s),
  });
  expect(project.has(`.kaizen/runs/${run_id}/logs/measurer.log`)).toBe(false);
  await project.kaizen('approve', run_id);
  const events = project.trail().events();
  expect(events.find(({ type }) => type === 'baseline').baseline.holdout.ratchet.current.time_ms).toBeGreaterThan(0);
  expect(project.read('unique.py')).toBe(source);
  expect(walk(project.root, (name) => name === '.kaizen')).toEqual(['unique.py']);
});
