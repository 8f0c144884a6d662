import { expect, test } from 'vitest';
import { changeLargeFile } from '../support/sizes.js';

test.each([[[]], [['--in-place']]])('a change to a 49 MB text file fits in 1 GB %j', async (flags) => {
  const { project, commands } = await changeLargeFile(...flags);
  expect(commands.map(({ code }) => code)).toEqual([3, 3, 0, 0]);
  expect(Math.max(...commands.map(({ megabytes }) => megabytes))).toBeLessThan(900);
  expect(project.trail().reasons()).toEqual(['improved']);
  expect(project.trail().text('iterations/001/diff.patch')).toContain('+zline 00000002449999\n');
});
