// Where a run starts from: folders, checkouts and clones of every kind.
import { expect, test } from 'vitest';
import {
  agentDoing,
  kaizenMain,
  makeProject,
  Project,
  scoreProject,
  setScore,
  tempFolder,
} from '../support/project.js';
import { AS_USER, hook, improve, MODES, sh } from './support.js';

const committed = (settings = {}, files = {}) => scoreProject(settings, files).commit('Add the profile');

/** One gain, taken into the user's branch in either mode. */
async function improveAndTake(project, mode) {
  const summary = await improve(project, [setScore(80)], mode);
  expect(await project.kaizen('merge')).toMatchObject({ code: 0 });
  expect(project.git('rev-parse', 'HEAD')).toBe(summary.kept[0].commit);
  expect([project.read('src/value'), project.git('status', '--porcelain')]).toEqual(['80\n', '']);
}

test.each(MODES)('%s: from a subfolder, --scope is relative to it and the run belongs to the project', async (mode) => {
  const project = committed();
  const inner = new Project(project.path('src'));
  const flags = ['--scope', 'value', '--budget', '1', ...(mode === 'in-place' ? ['--in-place'] : [])];
  const { json } = await inner.kaizen('run', 'score', ...flags, '--agent-command', setScore(80), '--json');
  expect(json).toMatchObject({ project: project.root, current: { score: 80 } });
  expect((await inner.kaizen('merge')).code).toBe(0);
  expect([project.git('show', 'HEAD:src/value'), inner.has('.kaizen')]).toEqual(['80', false]);
});

test.each(MODES)('%s: a project that is one folder of its repository', async (mode) => {
  const top = makeProject({ README: 'top\n' });
  sh(top, `mkdir apps && cp -R ${scoreProject({}, {}, { git: false }).root} 'apps/my app'`);
  top.commit();
  await improveAndTake(new Project(top.path('apps/my app')), mode);
});

test.each(MODES)('%s: a linked worktree changes, and the main one does not', async (mode) => {
  const main = committed();
  const linked = new Project(tempFolder('linked'));
  main.git('worktree', 'add', '-b', 'feature', linked.root);
  await improveAndTake(linked, mode);
  expect(main.git('show', 'main:src/value')).toBe('100');
  expect(main.git('worktree', 'list').split('\n')).toHaveLength(2);
});

test.each(MODES)('%s: a detached HEAD moves, and no branch of the user does', async (mode) => {
  const project = committed();
  project.git('checkout', '--detach');
  await improveAndTake(project, mode);
  expect([project.git('branch', '--show-current'), project.git('show', 'main:src/value')]).toEqual(['', '100']);
});

test.each(MODES)('%s: a shallow clone stays shallow, and needs no remote', async (mode) => {
  const origin = committed();
  const clone = new Project(tempFolder('clone'));
  clone.git('clone', '--depth', '1', `file://${origin.root}`, '.');
  clone.git('remote', 'set-url', 'origin', clone.path('gone'));
  await improveAndTake(clone, mode);
  expect(clone.git('rev-list', '--count', 'HEAD')).toBe('2');
  expect((await clone.kaizen('verify')).code).toBe(0);
});

test.each(MODES)("%s: started by a pre-commit hook, it leaves the user's commit as they staged it", async (mode) => {
  const project = committed().write({ 'notes.txt': 'mine\n' });
  const flags = `--budget 1 --agent-command '${agentDoing(setScore(80))}' ${mode === 'in-place' ? '--in-place' : ''}`;
  hook(project, 'pre-commit', `exec node '${kaizenMain}' run score ${flags}`);
  project.commit('Mine');
  expect(project.git('show', '--name-only', '--format=%s')).toBe('Mine\n\nnotes.txt');
  const { kept, branch } = project.trail().json('summary.json');
  if (mode === 'in-place') expect(kept[0].commit_skipped).toContain('started by a hook');
  else expect(project.git('show', '--name-only', '--format=', branch)).toBe('src/value');
});

function withSubmodule(inner = makeProject({ offset: '5\n' })) {
  const project = committed(
    { mutation_targets: { defaults: ['src'] } },
    { 'bench.sh': 'echo "score=$(($(cat src/value) + $(cat "src/sub module/offset" || echo 0)))"\n' },
  );
  project.git('-c', 'protocol.file.allow=always', 'submodule', 'add', inner.root, 'src/sub module');
  return project.commit('Add a submodule');
}

const EDIT_SUBMODULE = 'mkdir -p "src/sub module"; echo -50 > "src/sub module/offset"';

test.each(MODES)('%s: a submodule is measured, and never changed', async (mode) => {
  const project = withSubmodule();
  const summary = await improve(project, [EDIT_SUBMODULE, setScore(80)], mode);
  expect([summary.baseline.score, summary.current.score]).toEqual([105, 85]);
  expect(project.trail().decision(1).reasoning).toContain('submodule');
  expect(project.git('show', '--name-only', '--format=', summary.kept[0].commit)).toBe('src/value');
  expect(project.git('status', '--porcelain')).toBe('');
});

test.each(MODES)('%s: a submodule that is not checked out is never written to', async (mode) => {
  const project = withSubmodule();
  project.git('submodule', 'deinit', '--all');
  const summary = await improve(project, [EDIT_SUBMODULE, setScore(80)], mode);
  expect(project.trail().decision(1).reasoning).toContain('submodule');
  expect(summary.current.score).toBe(80);
  if (mode === 'worktree') expect(summary.warnings.join('\n')).toMatch(/submodules are empty.*src\/sub module/);
});

test.each(MODES)('%s: a run within a submodule belongs to that', async (mode) => {
  const outer = withSubmodule(committed());
  const head = outer.git('rev-parse', 'HEAD');
  await improveAndTake(new Project(outer.path('src/sub module')), mode);
  expect(outer.git('rev-parse', 'HEAD')).toBe(head);
  outer.git(...AS_USER, 'commit', '-am', 'Take the gain');
  expect(outer.git('status', '--porcelain')).toBe('');
});

test("a checkout of another user's works where the environment vouches for it, as in CI", async () => {
  const project = committed();
  // Git's own switch for this test does not reach it through kaizen, so a wrapper sets it.
  const tools = new Project(tempFolder('tools'));
  tools.write({ git: `#!/bin/sh\nGIT_TEST_ASSUME_DIFFERENT_OWNER=1 exec ${sh(project, 'command -v git')} "$@"\n` });
  sh(tools, 'chmod +x git');
  project.env = { PATH: `${tools.root}:${process.env.PATH}` };
  expect((await project.kaizen('run', 'score')).stderr).toContain('safe.directory');
  Object.assign(project.env, { GIT_CONFIG_COUNT: '1', GIT_CONFIG_KEY_0: 'safe.directory', GIT_CONFIG_VALUE_0: '*' });
  expect((await improve(project, [setScore(80)])).current).toEqual({ score: 80 });
});
