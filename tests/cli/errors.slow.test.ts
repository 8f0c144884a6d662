import { expect, test } from 'vitest';
import { branchesOf, worktreesOf } from '../support/evidence.js';
import { agentDoing, makeProject, scoreProject, setScore } from '../support/project.js';

test.each([
  [['run'], /no profile was named.*\n(.*\n)* +code-refactoring/],
  [['run', 'scor'], /Did you mean "score"/],
  [['run', 'score', '--scope', 'nowhere'], /matches no file(.|\n)*the project has src\//],
  [['run', 'score', '--scope', '../x'], /not inside the project/],
  [['run', 'score', '--budget', 'ten'], /--budget is "ten", but needs a whole number/],
  [['run', 'score', '--max-minutes', '-1'], /--max-minutes is "-1"/],
  [['run', 'score', '--autonomy', 'wild'], /supervised/],
  [['run', 'score', '--agent', 'codex'], /--agent-command/],
  [['run', 'score', '--model', 'opus'], /need an agent that uses a model/],
  [['run', 'score', '--budgt', '1'], /Did you mean --budget/],
  [['run', '--measure', 'true', '--scope', 'src'], /--minimize/],
  [['run', '--minimize', 'ms'], /needs --measure/],
  [['run', '--scope', 'bench.sh', 'src'], /Quote a glob/],
  [['run', 'score', '--scope', 'bench.sh', 'src'], /Quote a glob/],
  [['schedule'], /no command was named/],
  [['status'], /there are no runs/],
  [['-C', 'absent', 'status'], /there is no folder/],
])('%j is bad usage, and starts nothing', async (args, message) => {
  const project = scoreProject();
  const { code, stderr, json } = await project.kaizen(...args, '--json');
  expect([code, project.runIds()]).toEqual([2, []]);
  expect(stderr).toMatch(message);
  expect(json.error.message).toBeTruthy();
});

test('approve and stop name the run that waits, where that is not the latest', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  const agent = ['--agent-command', agentDoing(setScore(1))];
  const { json } = await project.kaizen('run', 'score', '--autonomy', 'supervised', ...agent, '--json');
  await project.kaizen('run', 'score', '--agent-command', 'true');
  expect((await project.kaizen('approve')).stderr).toContain(`Name the one that waits: ${json.run_id}`);
  expect((await project.kaizen('stop')).stderr).toContain(`kaizen stop ${json.run_id}`);
});

test('a copied profile is warned of its old name and of references that stayed behind', async () => {
  const project = scoreProject();
  const text = `${project.read('.kaizen/profiles/score/PROFILE.md')}See references/here.md and references/gone.md.\n`;
  project.write({ '.kaizen/profiles/copy/PROFILE.md': text, '.kaizen/profiles/copy/references/here.md': 'Here\n' });
  for (const command of [['measure'], ['profile', 'validate']]) {
    expect((await project.kaizen(...command, 'copy', '--json')).json.warnings).toEqual([
      expect.stringMatching(/:2:1: its runs are filed under "score"/),
      expect.stringContaining('references/gone.md is not beside the profile'),
    ]);
  }
});

test("a measurer's error is not pushed out of view by its stack", async () => {
  const deep = 'Error.stackTraceLimit = 50;\nconst dive = (n) => (n ? dive(n - 1) : missing);\ndive(40);\n';
  const project = scoreProject({ measurement: { command: 'node deep.cjs' } }, { 'deep.cjs': deep });
  expect((await project.kaizen('run', 'score')).stderr).toContain('ReferenceError: missing is not defined');
});

test('measuring with a command needs no scope', async () => {
  const { json } = await scoreProject().kaizen('measure', '--measure', 'sh bench.sh', '--minimize', 'score', '--json');
  expect(json.kpis).toEqual({ score: 100 });
});

test('outside git, with no commit, and with only uncommitted source', async () => {
  const project = makeProject({ 'src/a.js': 'let a;\n' }, { git: false });
  const attempt = () => project.kaizen('run', 'code-refactoring');
  expect(await attempt()).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/not in a git repository\nfix: .*git init.*--in-place/),
  });
  project.git('init', '-q');
  expect(await attempt()).toMatchObject({ code: 2, stderr: expect.stringMatching(/no commit yet\nfix: .*git commit/) });
  project.git('-c', 'user.name=T', '-c', 'user.email=t@example.com', 'commit', '--allow-empty', '-m', 'Empty');
  expect(await attempt()).toMatchObject({ code: 2, stderr: expect.stringContaining('is not committed') });
});

test.each([
  [['--guard', 'echo red; exit 1'], /already fails before any change.*\n +red/],
  [['--measure', 'echo score=1,234'], /no value for score\n.*1,234/],
  [['--measure', 'sh absent.sh'], /at the baseline, the measurer failed(.|\n)*fresh checkout/],
  [['--agent-command', 'no-such-program'], /not found\nfix: Check --agent-command/],
])('%j fails with the cause, and leaves nothing', async (args, message) => {
  const project = scoreProject();
  const { code, stderr } = await project.kaizen('run', 'score', ...args);
  expect(stderr).toMatch(message);
  expect([code, branchesOf(project), worktreesOf(project)]).toEqual([1, ['main'], 0]);
  expect(project.trail().json('summary.json')).toMatchObject({ status: 'failed', convergence_reason: 'error' });
});

test('profile validate reports every error at its line', async () => {
  const project = scoreProject({ autonomy: 'wild', kpis: [{ name: 'score', direction: 'minimise' }] });
  const { code, stderr } = await project.kaizen('profile', 'validate', 'score');
  expect(code).toBe(2);
  expect(stderr.match(/^error: \.kaizen\/profiles\/score\/PROFILE\.md:\d+:\d+: /gm)).toHaveLength(2);
});

test('measure sees uncommitted work and changes nothing', async () => {
  const project = makeProject({ 'src/a.js': 'let a;\n' }).write({
    'src/b.py': 'def f(x):\n    if x:\n        return 1\n',
  });
  const { json } = await project.kaizen('measure', 'code-refactoring', '--json');
  expect(json.kpis).toMatchObject({ cyclomatic_complexity: 2, cognitive_complexity: 1 });
  expect(json.hot_spots[0]).toMatchObject({ file: 'src/b.py', line: 1, function: 'f' });
  expect(project.has('.kaizen')).toBe(false);
});

test('a config is read however it was saved, and a wrong one is named', async () => {
  const text = '\r\n{"agent_command": "echo 5 > src/value", "agent_timeout": "600", "modle": "x"}\r\n';
  const project = scoreProject({ iteration_budget: 1 }).write({
    '.kaizen/config.json': Buffer.from(`\uFEFF${text}`, 'utf16le'),
  });
  const { json, stderr } = await project.kaizen('run', 'score', '--json');
  expect(json.current.score).toBe(5);
  expect(stderr).toContain('did you mean "model"');

  project.write({ '.kaizen/config.json': '{"agent": "claud"}' });
  expect(await project.kaizen('run', 'score')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/config\.json: agent: .*claude/),
  });
});

test('a branch named kaizen is named as the obstacle, before a run is made', async () => {
  const project = scoreProject();
  project.git('branch', 'kaizen');
  expect((await project.kaizen('run', 'score')).stderr).toContain('git branch -m kaizen');
  expect(project.runIds()).toEqual([]);
});
