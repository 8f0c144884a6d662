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
