// The commands that history, the reports and the dashboard suggest are run as they are printed, through a shell.
import { spawnSync } from 'node:child_process';
import { beforeEach, expect, it, vi } from 'vitest';
import { Pages } from '../../pages/index.js';
import { history, openHistory } from '../../wiring/history.js';
import { agentDoing, kaizenMain, makeProject, scoreProject, setScore, tempFolder, until } from '../support/project.js';

beforeEach(() => void vi.stubEnv('KAIZEN_HOME', tempFolder('home')));

function typed(command, cwd) {
  const script = `kaizen() { "${process.execPath}" "${kaizenMain}" "$@"; }; ${command}`;
  const { status, stdout, stderr } = spawnSync('sh', ['-c', script], { cwd, encoding: 'utf8' });
  expect([0, 3], `${command}\n${stderr}`).toContain(status);
  return stdout;
}

it('works through all that waits, from another folder', async () => {
  const project = scoreProject({ iteration_budget: 1 }, {}, { name: "it's a project" }).commit();
  const run = (step, ...flags) => project.start('run', 'score', '--agent-command', agentDoing(step), ...flags);
  const once = `if [ ! -f "${project.root}/.git/began" ]; then touch "${project.root}/.git/began"; sleep 600; fi`;
  const interrupted = run(once);
  await until(() => project.has('.git/began'));
  interrupted.child.kill();
  await interrupted.done;
  await run(setScore(70), '--autonomy', 'supervised').done;
  await run(setScore(80), '--guard', 'false').done;
  await run(setScore(90)).done;

  const elsewhere = tempFolder();
  const seen = [];
  for (;;) {
    const [first] = (await history(elsewhere, { all: true })).waiting;
    if (!first) break;
    seen.push(first.state);
    // Of the two answers, only one can be given.
    for (const command of first.commands.filter((each) => !each.startsWith('kaizen reject'))) typed(command, elsewhere);
  }
  expect(seen).toEqual(['asking', 'failed', 'interrupted', 'ready', 'blocked']);
  expect(project.read('src/value')).toBe('90\n');
});

it("runs a report's next commands, and the one that undoes a discard", async () => {
  const project = scoreProject({ autonomy: 'supervised', iteration_budget: 2 });
  const next = (report) => report.split(/^Next/m)[1].trim().split(/\n +/);
  const { stdout } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(80), setScore(70)));
  const [, reject] = next(typed(next(stdout)[0], project.root));
  const [look, merge] = next(typed(reject, project.root));
  expect(typed(look, project.root)).toContain('+80');
  typed(merge, project.root);
  typed(/`(.*)`/.exec(typed('kaizen discard', project.root))[1], project.root);
  expect(project.git('branch', '--list', 'kaizen/*')).toContain('score-001');
});

it('suggests a schedule only by a name that is enough to repeat the run', async () => {
  const project = makeProject({
    'a.js': 'export function f(a) {\n  if (a) return 1;\n  else return 2;\n}\n',
    value: '9',
  });
  const suggested = async () => (await new Pages().of(await openHistory(project.root), {})).schedules.command;
  await project.kaizen('run', '--measure', 'cat value', '--minimize', 'n', '--scope', 'value', '--budget', '1');
  expect(await suggested()).toBeNull();
  typed('kaizen run code-refactoring', project.root);
  expect(typed(await suggested(), project.root)).toContain('Scheduled code-refactoring');
});
