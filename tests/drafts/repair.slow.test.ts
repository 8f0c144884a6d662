import { expect, test } from 'vitest';
import { failingPart } from '../../engine/process/failure.js';
import { connect, lowerTo } from '../mcp/client.js';
import { scoreProject } from '../support/project.js';

const guards = [{ name: 'even', command: 'test $(($(cat src/value) % 2)) = 0 || { echo "it is odd"; exit 1; }' }];

test.each([false, true])('a change that breaks a guard goes back once, in place: %s', async (in_place) => {
  const project = scoreProject({ guards });
  const { start, play, call } = await connect(project);
  const repair = await play(await start({ budget: 2, in_place }), 91);
  expect(repair.summary.iterations_completed).toBe(0);
  expect(repair.task.brief).toMatch(/What failed.*the guard "even".*it is odd.*Your last change.*\+91/s);
  expect((await call('read', { path: 'src/value' })).said).toContain('100');

  const { summary } = await play(repair, 90, 81, 71);
  expect(summary).toMatchObject({ iterations_completed: 2, current: { score: 90 } });
  const trail = project.trail();
  expect(trail.reasons()).toEqual(['improved', 'guard_failed']);
  expect(trail.text('iterations/001/diff.patch')).toContain('+90');
  expect(trail.text('iterations/001/candidates/1/diff.patch')).toContain('+91');
  expect(project.read('src/value')).toBe(in_place ? '90\n' : '100\n');
  expect((await project.kaizen('verify')).code).toBe(0);
});

test('without a new change the failure stands, and a repair needs its own approval', async () => {
  const project = scoreProject({ guards, autonomy: 'hybrid(2)' });
  const { start, play, answer } = await connect(project);
  let reply = await play(await start({ budget: 3 }), 91, 91, 93);
  reply = await play(await answer(reply, { no_proposal: 'I give up' }), 95);
  reply = await answer(await answer(reply, { approved: true }), lowerTo(96));
  expect(reply.task).toMatchObject({ kind: 'approve', brief: expect.stringContaining('+96') });
  await play(await answer(reply, { approved: false }));
  expect(project.trail().reasons()).toEqual(['guard_failed', 'guard_failed', 'rejected']);
});

test('the part of a long output that matters is its first failure and its end', () => {
  const passing = Array.from({ length: 300 }, (_, index) => `ok ${index} - passes`);
  const stack = [
    '    at equal (/p/node_modules/tape/a.js:1:1)',
    '    at /p/test/quote.js:12:5',
    '    at node:timers:1',
  ];
  const part = failingPart(
    [...passing, 'not ok 7 - quotes', 'expected: 1', ...stack, ...passing, '# fail 1'].join('\n'),
  );
  expect(part).toBe('not ok 7 - quotes\nexpected: 1\n    at /p/test/quote.js:12:5\n# fail 1');
});
