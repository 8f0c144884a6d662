// The real daemon, with real runs.
import { spawnSync } from 'node:child_process';
import { readFileSync, readlinkSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder, until } from '../support/project.js';
import * as support from './support.js';

const { EVERY_SECOND, LOWER, night, nightProject, RARELY, schedule, stallingAgent, startDaemon, stored, storeOf } =
  support;

const isAlive = (pid) =>
  /^\s*[^Z\s]/.test(spawnSync('ps', ['-o', 'stat=', '-p', `${pid}`], { encoding: 'utf8' }).stdout);
const workerOf = (project) => Number.parseInt(readlinkSync(join(project.trail().folder, 'lock')), 10);
const firstResult = async (project) => {
  await until(() => stored(project)[0].results.length > 0);
  return stored(project)[0].results[0];
};

/** A daemon whose run hangs in the agent, with one gain kept. */
async function stalled(...flags) {
  const project = nightProject({ iteration_budget: 2 });
  const agent = stallingAgent(2);
  await schedule(project, ...RARELY, ...agent.flags, ...flags);
  await project.kaizen('schedule', 'trigger', 'score');
  const daemon = startDaemon(project, '--parallel', '2');
  await until(agent.pid);
  return { project, daemon, processes: [workerOf(project), agent.pid()] };
}

function setWindow(project, from, to) {
  const store = JSON.parse(readFileSync(storeOf(project), 'utf8'));
  const [slot, end] = [from, to].map((ms) => new Date(Date.now() + ms).toISOString());
  store.schedules[0].current = { slot, until: end };
  writeFileSync(storeOf(project), JSON.stringify(store));
}

test.each(['SIGTERM', 'SIGKILL'])('%s leaves no process, and the next daemon resumes the run', async (signal) => {
  const { project, daemon, processes } = await stalled();
  daemon.child.kill(signal);
  expect((await daemon.done).code).toBe(signal === 'SIGTERM' ? 0 : null);
  await until(() => !processes.some(isAlive));

  const { json } = await project.kaizen('daemon', '--once', '--json');
  expect(json.results).toMatchObject([{ outcome: 'done', notes: ['It was interrupted, and resumed.'] }]);
  expect(project.runIds()).toHaveLength(1);
  expect(project.trail().json('summary.json').current).toEqual({ score: 98 });
  expect(await project.kaizen('daemon', '--once')).toMatchObject({ code: 0, stdout: '', stderr: '' });
});

test('a hanging project holds up no other, and a run whose process dies is resumed', async () => {
  const { project, processes } = await stalled();
  const other = nightProject({}, {}, project.env.KAIZEN_HOME);
  await other.kaizen('schedule', 'trigger', await schedule(other, ...RARELY, ...LOWER));
  await until(() => stored(other)[1].results[0]?.outcome === 'done');

  process.kill(processes[0], 'SIGKILL');
  expect(await firstResult(project)).toMatchObject({ outcome: 'done' });
  expect(project.trail().json('summary.json').iterations_kept).toBe(2);
  await until(() => !processes.some(isAlive));
});

test('a run that is resumed after --until only ends, and keeps its gains', async () => {
  const { project, daemon } = await stalled();
  daemon.child.kill('SIGTERM');
  await daemon.done;
  setWindow(project, -7200_000, -3600_000);
  expect((await project.kaizen('daemon', '--once')).code).toBe(0);
  expect(project.trail().json('summary.json')).toMatchObject({ convergence_reason: 'time_limit', iterations_kept: 1 });
  expect(
    project
      .trail()
      .events()
      .map(({ type }) => type),
  ).not.toContain('hurried');
});

test('--until ends a run that hangs; a late start is not held against the schedule', async () => {
  const project = nightProject();
  await schedule(project, ...RARELY, ...stallingAgent().flags);
  setWindow(project, -3600_000, 3000);
  expect((await project.kaizen('daemon', '--once')).code).toBe(0);
  expect(stored(project)[0]).toMatchObject({ failures: 0, current: null, results: [{}] });
});

test('a schedule that keeps failing is paused and reported, beside one that works', async () => {
  const broken = nightProject();
  const working = nightProject({}, {}, broken.env.KAIZEN_HOME);
  const inbox = join(tempFolder('inbox'), 'last');
  const id = await schedule(broken, ...EVERY_SECOND, '--notify', `cat > ${inbox}; exit 9`);
  await working.kaizen('schedule', 'trigger', await schedule(working, ...RARELY, ...LOWER));
  rmSync(broken.root, { recursive: true });
  const daemon = startDaemon(working);
  await until(() => stored(working)[0].results[2]?.notes.some((note) => note.includes('exit code 9')));
  await until(() => stored(working)[1].results[0]?.outcome === 'done');
  daemon.child.kill('SIGTERM');
  await daemon.done;

  const { status, error, schedule: about } = JSON.parse(readFileSync(inbox, 'utf8'));
  expect([status, error.message, about.failures]).toEqual(['failed', `there is no folder ${broken.root}`, 3]);
  expect(about.paused.reason).toContain('3 runs in a row');
  expect((await working.kaizen('schedule', 'list')).stdout).toContain(`kaizen schedule resume ${id}`);
  expect((await working.kaizen('schedule', 'resume', id, '--json')).json.schedule).toMatchObject({
    paused: null,
    failures: 0,
  });
});

test('no run piles up behind one that waits for a person', async () => {
  const project = nightProject({ autonomy: 'supervised' });
  await schedule(project, ...RARELY, ...LOWER);
  const first = await night(project);
  expect(first).toMatchObject({ outcome: 'paused', code: 3 });
  expect(await night(project)).toMatchObject({
    outcome: 'skipped',
    message: expect.stringContaining('kaizen approve'),
  });
  expect(project.runIds()).toHaveLength(1);
  await project.kaizen('approve');
  const [listed] = (await project.kaizen('schedule', 'list', '--json')).json.schedules;
  expect(listed.last_result).toMatchObject({ outcome: 'done', run_id: first.run_id });
  expect((await night(project)).said).toContain(`builds on the unmerged ${first.branch}`);
});

test('two calls of --once at the same moment serve a slot once, with the keys of daemon.env', async () => {
  const project = nightProject();
  writeFileSync(join(project.env.KAIZEN_HOME, 'daemon.env'), '\uFEFF# keys\r\nstray\r\nexport NEW_SCORE = "42"\r\n');
  await schedule(project, ...RARELY, '--agent-command', 'echo $NEW_SCORE > src/value');
  await project.kaizen('schedule', 'trigger', 'score');
  const calls = await Promise.all([1, 2].map(() => project.kaizen('daemon', '--once', '--json')));
  expect(calls.flatMap(({ json }) => json.results)).toHaveLength(1);
  expect(project.trail().json('summary.json').current).toEqual({ score: 42 });
});
