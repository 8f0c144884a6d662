import { expect, test } from 'vitest';
import { ANALYSIS, connect } from '../mcp/client.js';
import { tempFolder } from '../support/project.js';
import { has, resultOf, runWith, set, sh, sumProject, valuesAt } from './support.js';

test('on a branch that has moved, a change that now loses or gains nothing does not land', async () => {
  const project = sumProject();
  const { base_commit } = await runWith(project, set('a', 90));
  const moves = [
    ['echo "total=$((1000 - $(cat src/a)))"', 'it is worse\ntotal: 900 → 910'],
    ['echo total=5', 'the gain is gone'],
    ['grep -q 100 src/a && echo total=5', 'exit code 1'],
  ];
  for (const [bench, words] of moves) {
    project.git('reset', '--hard', base_commit);
    const head = project.write({ 'bench.sh': bench }).commit().git('rev-parse', 'HEAD');
    expect(await project.kaizen('merge', '--force', '--json')).toMatchObject({
      code: 1,
      json: { error: { message: expect.stringContaining(words) } },
    });
    expect(project.git('rev-parse', 'HEAD')).toBe(head);
  }
  expect(await project.kaizen('merge', '--pick', '2')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('1  Step 1'),
  });
});

test.skipIf(!has('ssh-keygen'))('what lands is signed as the user signs (skipped without ssh-keygen)', async () => {
  const project = sumProject();
  const key = `${tempFolder('key')}/key`;
  sh(project, `git config commit.gpgSign true; git config gpg.format ssh; git config user.signingKey ${key}`);
  const { base_commit } = await runWith(project, set('a', 90), set('b', 80));
  expect(await project.kaizen('merge')).toMatchObject({ code: 1, stderr: expect.stringContaining('could not sign') });
  expect(project.git('rev-parse', 'HEAD')).toBe(base_commit);

  sh(project, `ssh-keygen -q -t ed25519 -N '' -f ${key}; echo "test@example.com $(cat ${key}.pub)" > ${key}.allowed`);
  sh(project, `git config gpg.ssh.allowedSignersFile ${key}.allowed; echo x > x; git add x; git commit -qm Later`);
  expect((await project.kaizen('merge', '--json')).json).toMatchObject({ outcome: 'merged', commits: 2 });
  expect([project.git('log', '--format=%G?', `${base_commit}..`), valuesAt(project)]).toEqual([
    'G\nG\nG\nG',
    [90, 80, 100],
  ]);
  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('already merged');
});

test("a flagged run's other commits need no --force", async () => {
  const project = sumProject({ iteration_budget: 2 });
  const { start, answer, call } = await connect(project);
  const files = ['a', 'b'];
  let reply = await start({ profile: 'sum' });
  while (reply.status !== 'done') {
    const answers = {
      analyze: () => ANALYSIS,
      propose: () => ({
        title: 'Lower it',
        rationale: 'Less.',
        edits: [{ path: `src/${files.shift()}`, content: '90\n' }],
      }),
      review_run: () => ({
        verdict: 'flagged',
        findings: [{ severity: 'critical', text: 'It cheats.', iterations: [1] }],
      }),
    };
    reply = await answer(reply, (answers[reply.task.kind] ?? (() => ({ verdict: 'passed', findings: [] })))());
  }
  expect(await project.kaizen('merge', '--pick', '1,2')).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('--pick 2.'),
  });
  expect(await project.kaizen('pr')).toMatchObject({ code: 4 });
  expect((await resultOf(call, 'merge')).said).toContain('`pick`: "2"');
  expect(await resultOf(call, 'merge', { pick: '2' })).toMatchObject({ outcome: 'picked', commits: 1 });
  expect(valuesAt(project)).toEqual([100, 90, 100]);
});
