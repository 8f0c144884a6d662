// report.md, and the documented workflow that opens a pull request with it.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { agentDoing, kaizenMain, makeProject, packageRoot, scoreProject, setScore } from '../support/project.js';

test("every run ends with a report in which an agent's words stay text", async () => {
  const project = scoreProject({ iteration_budget: 2, guards: [{ name: 'tests', command: 'true' }] });
  const title = 'Use a | <b>faster</b> [loop](x), fixes #12 for @team';
  const agent = `echo '${title}'; if [ $KAIZEN_ITERATION = 1 ]; then ${setScore(80)}; else ${setScore(90)}; fi`;
  const { json } = await project.kaizen('run', 'score', '--agent-command', agent, '--json');
  const report = project.trail().text('report.md');
  expect(report).toContain('| score | 100 | 80 | +20.0% |');
  expect(report).toContain(`score: 100 → 80 (-20, improved) | ${json.head_commit.slice(0, 7)} |`);
  expect(report).toContain('Iterations: improved (1), regressed (1)');
  expect(report).toContain('no model reviewed this run');
  expect(report).not.toContain(project.root);
  expect(await marked(report)).toContain(
    '<td>Use a | &lt;b&gt;faster&lt;/b&gt; [loop](x), fixes <code>#12</code> for <code>@team</code></td>',
  );
});

test('the report of a failed run has the cause, without local folders', async () => {
  const project = scoreProject({ guards: [{ name: 'tests', command: 'echo "broken in $PWD"; false' }] });
  expect((await project.kaizen('run', 'score', '--agent-command', agentDoing())).code).toBe(1);
  expect(project.trail().text('report.md')).toMatch(/\*\*Error:\*\* .*already fails.*broken in &lt;workspace&gt;/);
});

const NESTED = `export function pick(a, b) {
  if (a) {
    if (b) {
      return 1;
    }
  }
  return 2;
}
`;

test.each([
  ['opens a pull request with the report', NESTED, true],
  ['opens none when nothing was kept', 'export const one = () => 1;\n', false],
])('the workflow in the docs %s', (_, source, isOpened) => {
  const [, yaml] = /```yaml\n(.*?)```/s.exec(readFileSync(join(packageRoot, 'docs/guides/overnight.md'), 'utf8'));
  const steps = parse(yaml).jobs.improve.steps.filter((step) => step.if);
  const project = makeProject({ 'src/pick.js': source });
  const runner = makeProject(
    {
      'bin/kaizen': `#!/bin/sh\nexec node '${kaizenMain}' "$@"\n`,
      'bin/gh': '#!/bin/sh\necho "$@" >> "$RUNNER_TEMP/gh.log"\n',
    },
    { git: false },
  );
  for (const program of ['kaizen', 'gh']) chmodSync(runner.path(`bin/${program}`), 0o755);
  runner.git('init', '-q', '--bare', 'remote.git');
  project.git('remote', 'add', 'origin', runner.path('remote.git'));
  const env = {
    ...process.env,
    PATH: `${runner.path('bin')}:${process.env.PATH}`,
    RUNNER_TEMP: runner.root,
    GITHUB_STEP_SUMMARY: runner.path('step.md'),
    GITHUB_REF_NAME: 'main',
    GITHUB_RUN_NUMBER: '7',
  };
  for (const { run } of steps) execFileSync('bash', ['-e', '-c', run], { cwd: project.root, env, stdio: 'pipe' });

  const { folder, text, json } = project.trail();
  expect(runner.read('step.md')).toBe(text('report.md'));
  expect(runner.has('gh.log')).toBe(isOpened);
  if (!isOpened) return;
  const { branch, head_commit, run_id } = json('summary.json');
  expect(runner.git('-C', 'remote.git', 'rev-parse', `${branch}-7`)).toBe(head_commit);
  expect(runner.read('gh.log')).toContain(
    `pr create --base main --head ${branch}-7 --title kaizen: ${run_id} --body-file ${folder}/report.md`,
  );
});
