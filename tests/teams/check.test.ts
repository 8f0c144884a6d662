import { expect, test } from 'vitest';
import { usersWork, worktreesOf } from '../support/evidence.js';
import { makeProject, tempFolder } from '../support/project.js';
import { set, sh, sumProject } from './support.js';

test('a change is held to its merge base, by the profile and the scripts of the base', async () => {
  const project = sumProject();
  sh(project, `git switch -qc feature; ${set('a', 95)}; git commit -qam Better`);
  // What main has gained since is no loss of the branch's.
  sh(project, `git switch -q main; ${set('b', 1)}; git commit -qam Later; git switch -q feature`);
  expect(await project.kaizen('check', 'sum', '--json')).toMatchObject({
    code: 0,
    json: { holds: true, kpi_deltas: { total: { before: 300, after: 295, direction: 'improved' } } },
  });

  sh(
    project,
    `${set('a', 101)}; echo 'echo total=1' > bench.sh; sed -i s/minimize/maximize/ .kaizen/profiles/sum/PROFILE.md`,
  );
  project.commit('Worse, and hiding it').write({ 'src/a': '1\n' });
  const before = usersWork(project);
  expect(await project.kaizen('check', 'sum', '--json')).toMatchObject({
    code: 1,
    json: { holds: false, regressed: ['total'], from_base: ['bench.sh'], kpi_deltas: { total: { after: 301 } } },
  });
  expect([usersWork(project), worktreesOf(project), project.has('.kaizen/runs')]).toEqual([before, 0, false]);
});

test('it names the function that caused a regression, however small, in the job summary too', async () => {
  const nested = (name: string) =>
    `export function ${name}(a, b) {\n  if (a) { if (b) { if (a > b) return 1; } }\n  return 0;\n}\n`;
  const many = Object.fromEntries(
    Array.from({ length: 25 }, (_, index) => [`src/old${index}.js`, nested(`old${index}`)]),
  );
  const project = makeProject({ ...many, 'src/small.js': 'export function small(a) {\n  return a;\n}\n' });
  project.write({ 'src/small.js': 'export function small(a) {\n  if (a) return 1;\n  return a;\n}\n' }).commit();
  const summary = `${tempFolder('summary')}/step.md`;
  project.env = { GITHUB_STEP_SUMMARY: summary };
  const { code, stdout } = await project.kaizen('check', 'code-refactoring', '--epsilon', '0', '--base', 'HEAD^');
  expect([code, stdout]).toEqual([
    1,
    expect.stringMatching(/src\/small.js:1 small: cognitive_complexity 1, new.*Regressed: .*cognitive_complexity/s),
  ]);
  expect(stdout).not.toContain('src/old');
  expect(sh(project, `cat ${summary}`)).toMatch(/\*\*Regressed\*\*.*\| 150 \| 151 \|.*\n- src\/small.js:1 small/s);
});
