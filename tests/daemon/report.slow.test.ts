import { marked } from 'marked';
import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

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
