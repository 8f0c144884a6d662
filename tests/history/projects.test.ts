import { rmSync } from 'node:fs';
import { basename } from 'node:path';
import { beforeEach, expect, it, vi } from 'vitest';
import { history } from '../../wiring/history.js';
import { noteProject } from '../../wiring/projects.js';
import { addSchedule } from '../../wiring/schedules/index.js';
import { makeProject, Project, scoreProject, tempFolder } from '../support/project.js';
import { originalRun, plainFolder, shown, withRuns } from './original.js';

beforeEach(() => void vi.stubEnv('KAIZEN_HOME', tempFolder('home')));

const ours = (summary) => ({ summary: { format_version: 1, status: 'done', cost_usd: 1, ...summary } });

it("finds the runs of a monorepo's packages, and keeps their profiles apart", async () => {
  const root = makeProject({ 'packages/a/package.json': '{}', 'libs/b/.kaizen/config.json': '{}' });
  const [a, b] = ['packages/a', 'libs/b'].map((path) => new Project(root.path(path)));
  const id = originalRun(a, 1, [100, 90]);
  expect((await history(root.root, { run: id })).run.project).toBe(a.root);
  expect((await history(root.root, { profile: 'speed' })).ref).toBe('packages/a:speed');
  originalRun(b, 1, [10, 5]);
  expect(await shown(root)).toMatch(/libs\/b:speed .*\+50\.0%/);
  await expect(history(root.root, { run: id })).rejects.toMatchObject({ fix: expect.stringContaining(`libs/b:${id}`) });
  await expect(history(root.root, { profile: 'speed' })).rejects.toMatchObject({
    fix: expect.stringContaining('libs/b:speed'),
  });
  expect((await history(root.root, { run: `libs/b:${id}` })).run.project).toBe(b.root);
  expect((await history(a.root)).total_runs).toBe(1);
});

it('covers every project that ran or is scheduled, with what needs a person first', async () => {
  const [one, two, gone, scheduled] = [plainFolder(), plainFolder(), withRuns([2, 1]), scoreProject()];
  const asks = { status: 'paused', waiting_for: { task_id: 'approve-3', kind: 'approve', title: 'Try it' } };
  originalRun(one, 1, [9, 9], { profile: 'a', ...ours(asks) });
  originalRun(one, 2, [9, 1], { profile: 'b', ...ours({ adversarial_review: 'flagged' }) });
  originalRun(two, 3, [9, 9], { profile: 'c', ...ours({ status: 'failed', error: { message: 'the guard fails' } }) });
  originalRun(two, 4, [9, 8], { profile: 'd', ...ours({ status: 'running' }) });
  for (const { root } of [one, two, gone]) noteProject(root);
  rmSync(gone.root, { recursive: true });
  await addSchedule(scheduled.root, {
    profile: 'score',
    every: 'daily',
    at: '02:00',
    tz: 'Asia/Tokyo',
    notify: 'echo hush',
  });

  const elsewhere = new Project(tempFolder());
  const view = await history(elsewhere.root, { all: true });
  expect(view.waiting.map(({ state }) => state)).toEqual(['asking', 'failed', 'interrupted', 'flagged']);
  expect(view.projects.map(({ project }) => project)).toEqual([two.root, one.root, scheduled.root]);
  expect(JSON.stringify(view)).not.toContain('hush');
  const text = await shown(elsewhere, { all: true });
  expect(text).toMatch(
    /^Waiting for you[\s\S]*Cost of 4 runs in 3 projects: \$4\.00[\s\S]*Next: .* 02:00 Asia\/Tokyo$/m,
  );
  expect(text).toContain(`kaizen resume 2026-03-04-d-004 -C ${two.root}`);
  expect(await shown(elsewhere, { all: true }, 'html')).toContain(`/all/run/${basename(two.root)}%3A2026-03-04-d-004`);
  expect((await history(elsewhere.root)).total_runs).toBe(0);
});

it('tells projects of one name apart, and learns of an older one when its history is read', async () => {
  const top = new Project(tempFolder());
  const twins = ['work/api', 'play/api'].map((path) => new Project(top.path(path)));
  for (const twin of twins) {
    originalRun(twin, 1, [2, 1]);
    await history(twin.root);
  }
  const { profiles } = await history(top.root, { all: true });
  expect(profiles.map(({ ref }) => ref).sort()).toEqual(['play/api:speed', 'work/api:speed']);
  expect((await history(top.root)).total_runs).toBe(0);
});

it("gives a user's run to its own project, also when asked from the home folder", async () => {
  const [home, project] = [new Project(tempFolder()), tempFolder()];
  vi.stubEnv('KAIZEN_HOME', home.path('.kaizen'));
  originalRun(home, 1, [2, 1], { summary: { project }, files: { 'project.json': { project } } });
  expect((await history(home.root, { all: true })).projects).toMatchObject([{ project, runs: 1 }]);
});

it('lets an old failure go once a later run of its profile has ended', async () => {
  const project = plainFolder();
  const failures = async () => (await history(project.root)).waiting.map(({ run }) => run.run_id);
  const old = originalRun(project, 1, [9, 9], ours({ status: 'failed' }));
  expect(await failures()).toEqual([old]);
  const fresh = originalRun(project, 2, [9, 9], ours({ status: 'failed', updated_at: new Date().toISOString() }));
  originalRun(project, 3, [9, 8], ours({}));
  expect(await failures()).toEqual([fresh]);
});
