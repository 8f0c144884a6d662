// Where a run's worktree is, and what happens when that place changes under it.
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { copiesFolder } from '../../engine/workspace/place.js';
import { worktreesOf } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';
import { has, improve, sh } from './support.js';

const OWN = `kaizen-${process.getuid()}`;

test.each(['KAIZEN_HOME', 'TMPDIR'])(
  'with %s below a dot folder, every command runs in an ordinary one',
  async (name) => {
    const log = join(tempFolder('log'), 'folders');
    const note = `pwd -P >> ${log}`;
    const project = scoreProject({ guards: [{ name: 'where', command: note }] });
    project.env = { [name]: tempFolder('.hidden') };
    await improve(project, [`${note}; ${setScore(80)}`]);
    expect((await project.kaizen('verify')).code).toBe(0);
    const folders = [...new Set(readFileSync(log, 'utf8').trim().split('\n'))];
    expect(folders.length).toBeGreaterThanOrEqual(3);
    for (const folder of folders) {
      expect([folder.includes('/.'), basename(folder), existsSync(folder)]).toEqual([
        false,
        basename(project.root),
        false,
      ]);
      expect(statSync(folder.slice(0, folder.indexOf(`/${OWN}/`) + OWN.length + 1)).mode & 0o777).toBe(0o700);
    }
  },
);

test('a temporary folder is passed over if others could swap what is in it, or it is in the repository', () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const project = scoreProject();
  const [open, linked, loose, inside] = [tempFolder(), tempFolder(), tempFolder(), project.path('tmp')];
  chmodSync(open, 0o777);
  symlinkSync(tempFolder(), join(linked, OWN));
  mkdirSync(join(loose, OWN), { mode: 0o755 });
  mkdirSync(inside);
  const isUsed = (folder) => {
    vi.stubEnv('TMPDIR', folder);
    return copiesFolder(project.root).startsWith(folder);
  };
  expect([open, linked, inside, loose].map(isUsed)).toEqual([false, false, false, true]);
  expect(statSync(join(loose, OWN)).mode & 0o777).toBe(0o700);
});

test('a paused run goes on under another TMPDIR, and after a cleaner took all or some of its files', async () => {
  const project = scoreProject(
    { autonomy: 'supervised', guards: [{ name: 'dep', command: 'test -f node_modules/dep/index.js' }] },
    { '.gitignore': 'node_modules\n', 'node_modules/dep/index.js': '' },
  );
  const [first, second] = [tempFolder('tmp'), tempFolder('tmp')];
  project.env = { TMPDIR: first };
  const agent = agentDoing(setScore(90), setScore(80), setScore(70));
  expect((await project.kaizen('run', 'score', '--agent-command', agent, '--budget', '3')).code).toBe(3);
  project.env = { TMPDIR: second };
  expect((await project.kaizen('approve')).code).toBe(3);
  expect([readdirSync(join(first, OWN)), project.git('worktree', 'list').includes(first)]).toEqual([[], false]);
  sh(project, `rm ${second}/${OWN}/*/a/*/node_modules/dep/index.js`);
  expect((await project.kaizen('approve')).code).toBe(3);
  rmSync(join(second, OWN), { recursive: true });
  const { json } = await project.kaizen('approve', '--json');
  expect([json.iterations_kept, readdirSync(join(second, OWN)), worktreesOf(project)]).toEqual([3, [], 0]);
});

test("doctor finds the folder of a deleted run, in today's place and in that of version 0.1", async () => {
  const project = scoreProject({ autonomy: 'supervised' });
  project.env = { TMPDIR: tempFolder('tmp'), KAIZEN_HOME: tempFolder('home') };
  await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90)));
  const former = join(project.env.KAIZEN_HOME, 'worktrees/2026-01-01-old-001-0123abcd');
  sh(project, `mkdir -p ${former}/a/project && echo 'gitdir: ${project.path('gone')}' > ${former}/a/project/.git`);
  const strays = async () => (await project.kaizen('doctor')).stdout.match(/rm -rf \S+/g);
  expect(await strays()).toEqual([`rm -rf ${former}`]);
  // While its branch is there, a deleted trail is put back.
  project.git('update-ref', '-d', `refs/heads/kaizen/${project.runIds()[0]}`);
  rmSync(project.trail().folder, { recursive: true });
  expect(await strays()).toEqual([expect.stringContaining(project.env.TMPDIR), `rm -rf ${former}`]);
});

test('a worktree that the user removes is made again, and no change is blamed', async () => {
  const once = join(tempFolder('once'), 'done');
  const removeAll = `cd $USERS; git worktree list --porcelain | sed -n 's/^worktree //p' | tail -n +2 | xargs -n 1 git worktree remove --force`;
  const command = `grep -qx 80 src/value && mkdir ${once} || exit 0; ${removeAll}; exit 1`;
  const project = scoreProject({ guards: [{ name: 'slow', command }] }, { '.gitignore': '*.tmp\n' });
  project.env = { USERS: project.root };
  const agent = agentDoing(`${setScore(90)}; touch src/a.tmp; ${removeAll}`, setScore(80));
  const { code, stderr } = await project.kaizen('run', 'score', '--agent-command', agent, '--budget', '2');
  expect([code, project.trail().reasons()]).toEqual([1, ['improved']]);
  expect(stderr).toMatch(/was removed while it was in use.*kaizen resume/s);
  expect((await project.kaizen('resume')).code).toBe(0);
  expect([project.trail().reasons(), worktreesOf(project)]).toEqual([['improved', 'improved'], 0]);
});

test.skipIf(!has('git', 'init', '--ref-format=reftable', tempFolder()))('a reftable repository works', async () => {
  const project = scoreProject({}, {}, { git: false });
  project.git('init', '-q', '-b', 'main', '--ref-format=reftable');
  await improve(project.commit(), [setScore(80)]);
  project.write({ other: '' }).commit();
  for (const command of ['verify', 'merge']) expect((await project.kaizen(command)).code).toBe(0);
  const { stdout } = await project.kaizen('history', '--json');
  expect([project.read('src/value'), stdout]).toEqual(['80\n', expect.stringContaining('"merged"')]);
});
