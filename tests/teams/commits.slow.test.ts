import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../support/project.js';
import { runWith, set, sumProject } from './support.js';

test("a template gives the subject, and the profile's comes before the config's", async () => {
  const config = { '.kaizen/config.json': '{"commit": {"message": "[{profile}] {title} ({kpi}, #{iteration})"}}' };
  const project = sumProject({}, config);
  const { branch, run_id } = await runWith(project, set('a', 90));
  expect(project.git('log', '-1', '--format=%s|%(trailers:key=Kaizen-Run,valueonly)', branch)).toBe(
    `[sum] Step 1 (total, #1)|${run_id}`,
  );
  const own = sumProject({ commit: { message: 'perf: {title}' } }, config);
  expect(own.git('log', '-1', '--format=%s', (await runWith(own, set('a', 90))).branch)).toBe('perf: Step 1');
  const wrong = await sumProject({ commit: { message: '{titel}' } }).kaizen('run', 'sum');
  expect(wrong).toMatchObject({ code: 2, stderr: expect.stringContaining('{title}') });
});

const CONVENTIONAL = join(packageRoot, 'node_modules/@commitlint/config-conventional/lib/index.js');
const STRICT = {
  'type-enum': [2, 'always', ['add', 'tune']],
  'scope-empty': [2, 'never'],
  'scope-enum': [2, 'always', ['docs', 'src']],
  'subject-case': [2, 'always', 'sentence-case'],
  'header-max-length': [2, 'always', 50],
  'body-max-line-length': [2, 'always', 72],
  'footer-max-line-length': [2, 'always', 72],
};

test.each([
  ['the conventional rules', {}, /^refactor: json parsing no longer/],
  ['stricter ones', STRICT, /^add\(src\): JSON parsing/],
])('the real commitlint passes the default messages and the merge, by %s', async (_, rules, subject) => {
  const name = 'the_total_of_the_three_numbers_that_the_files_in_the_source_hold';
  const project = sumProject(
    { kpis: [{ name, direction: 'minimize' }] },
    {
      '.commitlintrc.json': JSON.stringify({ extends: [CONVENTIONAL], rules }),
      '.gitignore': 'node_modules\n',
      'bench.sh': `echo "${name}=$(cat src/a)"\n`,
    },
  );
  const commitlint = join(packageRoot, 'node_modules/@commitlint/cli/cli.js');
  mkdirSync(project.path('node_modules/.bin'), { recursive: true });
  symlinkSync(commitlint, project.path('node_modules/.bin/commitlint'));
  const title = `JSON parsing no longer copies ${'very '.repeat(14)}long strings.`;
  const run = await runWith(
    project,
    `echo 'TITLE: ${title}'; echo 'See http://127.0.0.1/${'x'.repeat(150)}'; ${set('a', 90)}`,
  );
  expect(project.git('log', '-1', '--format=%s', run.branch)).toMatch(subject);
  expect((await project.kaizen('verify')).code).toBe(0);

  const later = project.write({ 'later.txt': '' }).commit().git('rev-parse', 'HEAD');
  expect((await project.kaizen('merge', '--json')).json.outcome).toBe('merged');
  const lint = (from: string) => spawnSync(commitlint, ['--from', from], { cwd: project.root, encoding: 'utf8' });
  expect(lint(later)).toMatchObject({ status: 0 });
  expect(lint(run.base_commit).status, "it does refuse the user's own message").toBe(1);
});
