import { chmodSync, rmSync } from 'node:fs';
import { expect, test } from 'vitest';
import { survivors, usersWork, worktreesOf } from '../support/evidence.js';
import { agentDoing, Project, scoreProject, setScore, startKaizen, tempFolder, until } from '../support/project.js';

/** A run that keeps one change, and then hangs in the guard of its second until the gate is opened. */
async function hanging(mode: string) {
  const gate = tempFolder('gate');
  const guard = `test "$(cat src/value)" != 50 || test -e ${gate}/open || { touch ${gate}/reached; sleep 600; }`;
  const project = scoreProject({ guards: [guard], iteration_budget: 2, workspace: { mode } });
  const args = ['run', 'score', '--agent-command', agentDoing(setScore(90), setScore(50)), '--json'];
  const running = startKaizen(args, { cwd: project.root, detached: true });
  const at = new Project(gate);
  await until(() => at.has('reached'));
  // A terminal sends Ctrl-C to the whole foreground group.
  const signal = (name: string) => process.kill(-Number(running.child.pid), name);
  return { project, running, signal, open: () => at.write({ open: '' }) };
}

test.each(['worktree', 'in-place'])('the first Ctrl-C ends the step and reports (%s)', async (mode) => {
  const { project, running, signal } = await hanging(mode);
  signal('SIGINT');
  const { code, json } = await running.done;

  expect(code).toBe(0);
  expect(json).toMatchObject({ status: 'done', convergence_reason: 'user_stopped', current: { score: 90 } });
  expect(project.trail().reasons().at(-1)).toBe('interrupted');
  expect(project.read('src/value')).toBe(mode === 'worktree' ? '100\n' : '90\n');
  expect([survivors(), worktreesOf(project)]).toEqual([[], 0]);
});

test('the second Ctrl-C stops at once, and the run can be resumed', async () => {
  const gate = tempFolder('gate');
  // Noise makes the run end with a last comparison, which is where this measurer hangs.
  const bench = `test ! -e ${gate}/hang || { touch ${gate}/reached; sleep 600; }
echo x >> ${gate}/count; echo "score=$(( $(cat src/value) + $(wc -l < ${gate}/count) % 3 ))"`;
  const project = scoreProject({}, { 'bench.sh': bench });
  const agent = agentDoing(setScore(50), `touch ${gate}/hang; sleep 600`);
  const running = startKaizen(['run', 'score', '--agent-command', agent], { cwd: project.root, detached: true });
  const at = new Project(gate);
  await until(() => at.has('hang'));
  process.kill(-Number(running.child.pid), 'SIGINT');
  await until(() => at.has('reached'));
  process.kill(-Number(running.child.pid), 'SIGINT');

  expect(await running.done).toMatchObject({ code: 130, stderr: expect.stringContaining('kaizen resume') });
  await until(() => survivors().length === 0);
  rmSync(at.path('hang'));
  const { json } = await project.kaizen('resume', '--json');
  expect(json).toMatchObject({ status: 'done', convergence_reason: 'user_stopped', iterations_kept: 1 });
});

test.each(['SIGTERM', 'SIGHUP'])('%s leaves the run to be resumed, with nothing lost', async (name) => {
  const { project, running, signal, open } = await hanging('worktree');
  const before = usersWork(project);
  signal(name);
  await running.done;
  await until(() => survivors().length === 0);
  open();

  const { json } = await project.kaizen('resume', '--json');
  expect(json).toMatchObject({ convergence_reason: 'budget_exhausted', iterations_kept: 2, current: { score: 50 } });
  expect(usersWork(project)).toEqual(before);
});

test('an interruption in place names the untested change, and a stop takes it out', async () => {
  const { project, running, signal } = await hanging('in-place');
  signal('SIGTERM');
  expect((await running.done).stderr).toContain('An untested change is in src/value');
  expect((await project.kaizen('status')).stdout).toContain('An untested change is in src/value');
  await project.kaizen('stop');
  expect(project.read('src/value')).toBe('90\n');
});

test('a kill during the user’s commit hook leaves no lock in their repository', async () => {
  const project = scoreProject({ iteration_budget: 1, workspace: { mode: 'in-place' } });
  const reached = project.path('.git/reached');
  project.write({ '.git/hooks/pre-commit': `#!/bin/sh\ntest -e ${reached} || { touch ${reached}; sleep 600; }\n` });
  chmodSync(project.path('.git/hooks/pre-commit'), 0o755);
  const args = ['run', 'score', '--agent-command', agentDoing(setScore(90))];
  const running = startKaizen(args, { cwd: project.root, detached: true });
  await until(() => project.has('.git/reached'));
  expect(project.has('.git/index.lock')).toBe(true);
  process.kill(-Number(running.child.pid), 'SIGKILL');
  await until(() => survivors().length === 0);

  expect(project.has('.git/index.lock')).toBe(false);
  const { json } = await project.kaizen('resume', '--json');
  expect(json.kept).toMatchObject([{ commit: project.git('rev-parse', 'HEAD') }]);
  expect(project.git('rev-list', '--count', 'HEAD')).toBe('2');
});
