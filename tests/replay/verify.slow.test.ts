import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { seeded } from '../../bench/noise-model.js';
import { noise, noisyProject, runSteps } from '../noise/tape.js';
import { Project, scoreProject, setScore, tempFolder } from '../support/project.js';
import { failing } from './claims.js';

const AS_SOMEONE = ['-c', 'user.name=Test', '-c', 'user.email=test@example.com'];

describe('a run with two keeps and a revert', () => {
  const outside = tempFolder();
  const original = scoreProject(
    {
      measurement: { command: 'sh "$KAIZEN_PROFILE_DIR/measure.sh"' },
      guards: [{ name: 'tests', command: `test ! -f ${outside}/failing` }],
      holdout: { command: `echo "score=$(( $(cat src/value) * $(cat ${outside}/sign) ))"` },
    },
    { '.kaizen/profiles/score/measure.sh': `echo "score=$(( $(cat src/value) + $(cat ${outside}/offset) ))"\n` },
  );
  const calm = () => {
    new Project(outside).write({ offset: '0', sign: '1' });
    rmSync(join(outside, 'failing'), { force: true });
  };
  let [branch, id] = ['', ''];
  beforeAll(async () => {
    calm();
    const { trail } = await runSteps(original, [setScore(90), setScore(95), setScore(70)]);
    ({ branch, run_id: id } = trail.json('summary.json'));
  });

  /** Each test has a copy, so each also shows that a project may be moved. */
  function copy() {
    calm();
    const project = new Project(tempFolder('copy'));
    cpSync(original.root, project.root, { recursive: true });
    return project;
  }
  const onBranch =
    (...args: string[]) =>
    (project) => {
      project.git('checkout', '-q', branch);
      project.write({ 'src/value': '1\n' }).git(...AS_SOMEONE, 'commit', '-qa', ...args);
      project.git('checkout', '-q', 'main');
    };

  /** Git shows a replaced commit under its old id, as if the run had written this message. */
  const rewording = (old: RegExp, fresh: string) => (project) => {
    const message = project.git('log', '-1', '--format=%B', branch);
    expect(message).toMatch(old);
    const args = ['commit-tree', '-p', `${branch}^`, '-m', message.replace(old, fresh), `${branch}^{tree}`];
    project.git('replace', branch, project.git(...AS_SOMEONE, ...args));
  };

  test('every claim holds, whatever is in the working folder, and nothing is left or changed', async () => {
    const project = copy().write({ 'src/value': 'my own work\n' });
    rewording(/^score: .*/m, '- score fell from 90.0 to 70.0, by -20')(project);
    const state = () => [
      project.git('status', '--porcelain'),
      project.git('worktree', 'list'),
      project.git('for-each-ref'),
      project.trail().text('events.jsonl'),
    ];
    const before = state();
    const { code, stdout } = await project.kaizen('verify', id);
    expect(code, stdout).toBe(0);
    for (const claim of [
      /Base \w+: score is 100/,
      /Iteration 1 \S+ score is 90/,
      /Iteration 3 \S+ score is 70/,
      /Iteration 3 \S+ the guards pass/,
      /Iteration 3 \S+ the holdout did not regress/,
    ]) {
      expect(stdout).toMatch(new RegExp(`^holds +${claim.source}`, 'm'));
    }
    expect(stdout).toMatch(/and 0 fail\.$/m);
    expect(state()).toEqual(before);
  });

  test('it holds after a merge, later work and the end of the branch', async () => {
    const project = copy().write({ 'README.md': 'Later.\n' }).commit();
    expect((await project.kaizen('merge')).code).toBe(0);
    project.write({ 'src/value': '5\n' }).commit();
    project.git('branch', '-D', branch);
    const result = await project.kaizen('verify', '--json');
    expect(result, failing(result)).toMatchObject({ code: 0, json: { holds: true } });
    expect(result.json.claims).toContainEqual({ claim: expect.stringContaining('score is 70'), holds: true });
  });

  test.each([
    [
      "the profile's script",
      (project) => project.write({ '.kaizen/profiles/score/measure.sh': 'echo score=70\n' }),
      /measure\.sh was altered/,
    ],
    ['a number in a commit message', rewording(/70 \(/, '71 ('), /does not give the journal's numbers for score/],
    ['an amended commit', onBranch('--amend', '--no-edit'), /holds exactly those commits: it was altered/],
    ['an added commit', onBranch('-m', 'More'), /holds exactly those commits: it was altered/],
    ['a deleted branch', (project) => project.git('branch', '-D', branch), /the branch was deleted/],
    [
      'a value that does not repeat',
      () => writeFileSync(join(outside, 'offset'), '1'),
      /score is 70: measured again, it is 71/,
    ],
    ['a guard that fails now', () => writeFileSync(join(outside, 'failing'), ''), /the guards pass: the guard "tests"/],
    ['a holdout that regresses now', () => writeFileSync(join(outside, 'sign'), '-1'), /it regressed on the holdout/],
  ])('%s fails', async (_, alter, claim) => {
    const project = copy();
    alter(project);
    const result = await project.kaizen('verify', '--json');
    expect(result.code, result.stderr).toBe(1);
    expect(failing(result)).toMatch(claim);
  });

  test('an altered measurer is not run', async () => {
    const project = copy();
    const script = readdirSync(project.trail().folder).find((name) => name.startsWith('measure.'));
    writeFileSync(join(project.trail().folder, script), `touch ${project.root}/ran\n`);
    const result = await project.kaizen('verify', '--json');
    expect(failing(result)).toContain(`${script} was altered`);
    expect(result.json.claims.at(-1)).toMatchObject({ holds: null, detail: expect.stringContaining('not tried') });
    expect([result.code, project.has('ran')]).toEqual([1, false]);
  });
});

test('a noisy gain is compared afresh: it holds, and fails once it is gone', async () => {
  const { project, rewind, seen } = noisyProject(noise(1));
  await runSteps(project, [setScore(70)]);
  rewind(noise(2));
  const again = await project.kaizen('verify', '--json');
  expect(again.code, failing(again)).toBe(0);
  expect(again.json.claims.at(-1)).toMatchObject({ claim: expect.stringContaining('score improved'), holds: true });

  // The same order of samples, on a machine where both commits take as long.
  const order = seen();
  rewind(noise(3).map((factor, index) => (factor * 100) / (order[index] ?? 100)));
  const gone = await project.kaizen('verify', '--json');
  expect(gone.code).toBe(1);
  expect(failing(gone)).toMatch(/score improved: measured again/);

  // On a machine so busy that any sample may take up to nine times as long.
  const random = seeded(7);
  rewind(noise(4).map((factor) => factor * 3 ** (2 * random())));
  const { code, stdout } = await project.kaizen('verify');
  expect([code, stdout]).toEqual([
    0,
    expect.stringMatching(/^Not confirmed: 1 of \d+ claims\.\nopen .*score improved/),
  ]);
});
