import { execSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Scratch } from '../../engine/workspace/scratch.js';
import { makeProject, tempFolder } from '../support/project.js';

test('a new file that the program staged is gone from its git too, once the change is dropped', async () => {
  const { root } = makeProject({ 'a.js': '1\n' }, { git: false });
  const original = { root, files: ['a.js'], changed: [], dependencies: { from: root, paths: [] } };
  const scratch = new Scratch(tempFolder('scratch'));
  const sh = (command) => execSync(command, { cwd: scratch.root, encoding: 'utf8' });
  await scratch.reset(original);
  sh('echo 2 > a.js; echo 3 > b.js; git add -A');
  expect(await scratch.edits(async () => [])).toMatchObject([{ path: 'a.js' }, { path: 'b.js' }]);
  await scratch.reset(original);
  expect([sh('git status --porcelain'), sh('git ls-files'), sh('cat a.js')]).toEqual(['', 'a.js\n', '1\n']);
});

test('a change is found after more events than the system can hold, and in a folder that took the place of another', async () => {
  const files = { 'a/1': '1\n', 'b/2': '2\n', 'c/d/3': '3\n', 'e/d/3': '4\n' };
  const { root } = makeProject(files, { git: false });
  const scratch = new Scratch(tempFolder('scratch'));
  const changedBy = async (command) => {
    await scratch.reset({ root, files: Object.keys(files), changed: [], dependencies: { from: root, paths: [] } });
    await scratch.edits(async () => []);
    execSync(command, { cwd: scratch.root });
    return (await scratch.edits(async () => [])).map(({ path }) => path);
  };
  vi.setSystemTime(Date.now() + 60_000);
  onTestFinished(() => void vi.useRealTimers());
  const flood = 'for n in $(seq 9000); do echo >> a/x; echo >> a/y; done; rm a/x a/y';
  expect(await changedBy(`${flood}; echo 9 >> b/2`)).toEqual(['b/2']);
  expect(await changedBy('mv c x; mv e c; mv x e')).toEqual(['c/d/3', 'e/d/3']);
  expect(await changedBy('echo 9 >> c/d/3')).toEqual(['c/d/3']);
});

test('changes are found in folders whose listing is remembered, and undone', async () => {
  const files = { 'a/1': '1\n', 'b/2': '2\n', 'c/3': '3\n', 'd/e/4': '4\n', 'f/5': '5\n' };
  const { root } = makeProject(files, { git: false });
  const original = { root, files: Object.keys(files), changed: [], dependencies: { from: root, paths: [] } };
  const scratch = new Scratch(tempFolder('scratch'));
  const sh = (command) => execSync(command, { cwd: scratch.root, encoding: 'utf8' });
  await scratch.reset(original);
  vi.setSystemTime(Date.now() + 60_000);
  onTestFinished(() => void vi.useRealTimers());
  expect(await scratch.edits(async () => [])).toEqual([]);
  sh(`echo 9 > a/1; touch -r ${root}/a/1 a/1; rm b/2; echo 6 > c/6; mv d/e d/g; rm -r f; ln -s ${root}/f f`);
  const edits = await scratch.edits(async () => ['f']);
  expect(edits.map((edit) => `${edit.path}${edit.delete ? ' deleted' : ''}`).join(', ')).toBe(
    'a/1, b/2 deleted, c/6, d/e/4 deleted, d/g/4, f/5 deleted',
  );
  await scratch.reset(original);
  expect(sh(`git status --porcelain; cat ?/[0-9] d/*/* ${root}/f/5`)).toBe('1\n2\n3\n5\n4\n5\n');
});
