import { execSync } from 'node:child_process';
import { expect, test } from 'vitest';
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
