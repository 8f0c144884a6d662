import { appendFileSync, readdirSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { branchesOf, worktreesOf } from '../support/evidence.js';
import { agentDoing, Project, scoreProject, setScore } from '../support/project.js';
import { MODES, ordeal, undisturbed } from './ordeal.js';

/** A run that has kept one change, and waits for approval of its second. */
async function paused() {
  const project = scoreProject({ autonomy: 'hybrid(1)', iteration_budget: 2 });
  const { code, json } = await project.kaizen(
    'run',
    'score',
    '--agent-command',
    agentDoing(setScore(90), setScore(80)),
    '--json',
  );
  expect(code).toBe(3);
  const worktree = project
    .git('worktree', 'list', '--porcelain')
    .match(/^worktree (.*)\n.*\nbranch refs\/heads\/kaizen/m)[1];
  return { project, worktree, branch: json.branch, journal: join(json.trail, 'events.jsonl') };
}

async function expectToFinish(project, branch) {
  const { code, json, stderr } = await project.kaizen('approve', '--json');
  expect([code, json.iterations_kept], stderr).toEqual([0, 2]);
  expect(project.git('show', `${branch}:src/value`)).toBe('80');
  expect([project.git('rev-list', '--count', branch), worktreesOf(project)]).toEqual(['3', 0]);
  return json;
}

describe('a run goes on after', () => {
  test('a cut-off journal line', async () => {
    const { project, branch, journal } = await paused();
    appendFileSync(journal, '{"format_version":1,"type":"answ');
    await expectToFinish(project, branch);
    expect((await project.kaizen('verify')).code).toBe(0);
  });

  test('its worktree was deleted', async () => {
    const { project, branch, worktree } = await paused();
    rmSync(dirname(dirname(worktree)), { recursive: true });
    await expectToFinish(project, branch);
  });

  test('its worktree and branch were removed with git', async () => {
    const { project, branch, worktree } = await paused();
    project.git('worktree', 'remove', '--force', worktree);
    project.git('branch', '-D', branch);
    await expectToFinish(project, branch);
  });

  test('someone committed on its branch, whose commit is saved', async () => {
    const { project, branch, worktree } = await paused();
    new Project(worktree).write({ notes: 'mine' }).commit('Mine');
    const { warnings } = await expectToFinish(project, branch);
    const saved = branchesOf(project).find((name) => name.includes('-saved-'));
    expect(project.git('show', `${saved}:notes`)).toBe('mine');
    expect(warnings.join()).toContain(saved);
  });

  test('the project was moved', async () => {
    const { project, branch } = await paused();
    renameSync(project.root, `${project.root}-moved`);
    await expectToFinish(new Project(`${project.root}-moved`), branch);
  });

  test('its summary was damaged', async () => {
    const { project, branch, journal } = await paused();
    writeFileSync(join(dirname(journal), 'summary.json'), '{"run');
    expect((await project.kaizen('status', '--json')).json).toMatchObject({ status: 'paused', iterations_kept: 1 });
    await expectToFinish(project, branch);
  });
});

test('kept commits that git has thrown away are named', async () => {
  const { project, branch, worktree } = await paused();
  project.git('worktree', 'remove', '--force', worktree);
  project.git('branch', '-D', branch);
  project.git('reflog', 'expire', '--expire=now', '--all');
  project.git('gc', '--prune=now');

  const { code, stderr } = await project.kaizen('approve');
  expect(code).toBe(1);
  expect(stderr).toMatch(/no longer in the repository[\s\S]*diff\.patch/);
  expect((await project.kaizen('status', '--json')).json.status).toBe('failed');
});

test('a journal that is damaged in the middle is named, and the branch stays', async () => {
  const { project, branch, journal } = await paused();
  writeFileSync(journal, project.trail().text('events.jsonl').replace(/\n\{/, '\n#'));
  const { code, stderr } = await project.kaizen('resume');
  expect([code, stderr]).toEqual([1, expect.stringContaining('events.jsonl is damaged: line 2')]);
  expect(project.git('show', `${branch}:src/value`)).toBe('90');
});

test.each(MODES)('a disk that fills up again and again loses nothing (%s)', async (mode) => {
  const { start, outcome } = ordeal(mode);
  const failures = [];
  for (let writes = 17; ; writes++) {
    const { code, stderr } = await start(`full:${writes}`).done;
    if (code === 0) break;
    failures.push([code, /the disk is full[\s\S]*kaizen resume/.test(stderr) || stderr]);
  }
  expect(failures.length).toBeGreaterThan(3);
  expect(failures).toEqual(failures.map(() => [1, true]));
  expect(await outcome()).toEqual((await undisturbed(mode)).outcome);
});

async function ended() {
  const project = scoreProject({ iteration_budget: 1 }, { 'src/data': '\0' });
  const agent = agentDoing(`${setScore(90)}; echo more >> src/data`);
  const { json } = await project.kaizen('run', 'score', '--agent-command', agent, '--json');
  return { project, json };
}

test('the lock of a run that was killed after its last journal line goes', async () => {
  const { project, json } = await ended();
  symlinkSync('999999999:1', `${json.trail}/lock`);
  await project.kaizen('resume');
  expect(readdirSync(json.trail)).not.toContain('lock');
});

test("a garbled journal is named in the run's history, with the way to its changes", async () => {
  const { project, json } = await ended();
  const journal = `${json.trail}/events.jsonl`;
  writeFileSync(journal, readFileSync(journal, 'utf8').replace(/\n.*/, '\ngarbage'));
  expect((await project.kaizen('history', '--run', '001')).stdout).toContain(`git merge ${json.branch}`);
});

test('a patch with a binary and a text file brings a kept change back', async () => {
  const { project, json } = await ended();
  project.git('apply', `${json.trail}/iterations/001/diff.patch`);
  expect([project.read('src/data'), project.read('src/value')]).toEqual(['\0more\n', '90\n']);
});
