// Nothing waits in silence. KAIZEN_SLOW_SECONDS shortens the 10 s, and the minute with it.
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { agentDoing, scoreProject, setScore, until } from '../support/project.js';
import { converse, hasScript } from '../support/terminal.js';

const QUICKLY = { KAIZEN_SLOW_SECONDS: '0.2' };
const slowly = (word: string) => `echo ${word} >&2; sleep 1`;

test('a command that hangs is shown, logged and called stalled, and goes on', async () => {
  const guard = 'echo first; echo "key $DEPLOY_TOKEN"; printf "test 7 of 9" >&2; exec sleep 170';
  const project = scoreProject({ guards: [{ name: 'tests', command: guard }] });
  project.env = { ...QUICKLY, DEPLOY_TOKEN: 'hush-12345678' };
  const run = project.start('run', 'score');
  onTestFinished(() => void run.child.kill('SIGKILL'));
  await until(() => run.output.stderr.includes('stalled'));

  const log = `${project.trail().folder}/logs/guard.log`;
  expect(run.output.stderr).toMatch(/warning: The guard `echo first.*` has run for \d+ s and is stalled: no output/);
  expect(run.output.stderr).toContain(`Last line: test 7 of 9 (log: ${log})`);
  expect(readFileSync(log, 'utf8')).toMatch(/^--- .* echo first.*\nfirst\nkey \[redacted\]\ntest 7 of 9$/);
  expect((await project.kaizen('status')).stdout).toMatch(/is stalled.*timeout of 30 min.*test 7 of 9/);
  expect((await project.kaizen('status', '--json')).json.running).toMatchObject([
    { role: 'guard', last_line: 'test 7 of 9', stalled: true, log, timeout_seconds: 1800 },
  ]);

  run.child.kill('SIGKILL');
  await run.done;
  expect((await project.kaizen('status', '--json')).json).not.toHaveProperty('running');
});

test('every kind of command is shown, also under verify, merge and measure', async () => {
  // Each is slow once for each kaizen command, which keeps the test short.
  const once = (word: string) => `if mkdir "$SEEN-${word}" 2>/dev/null; then ${slowly(word)}; fi`;
  const project = scoreProject({
    iteration_budget: 1,
    initial_state: { sources: [{ type: 'config', command: slowly('reading') }] },
    workspace: { setup: once('installing') },
    guards: [{ name: 'tests', command: once('testing') }],
    measurement: { command: `${once('timing')}; sh bench.sh` },
    holdout: { command: `${once('checking')}; sh bench.sh` },
  });
  const shown = async (...args: string[]) => {
    project.env = { ...QUICKLY, SEEN: `${project.root}-${args[0]}` };
    const { code, stderr } = await project.kaizen(...args);
    expect(code, stderr).toBe(0);
    return Object.fromEntries([...stderr.matchAll(/^The (\S+) `.*Last line: (\w+ing) /gm)].map((m) => m.slice(1)));
  };
  const replayed = { 'set-up': 'installing', guard: 'testing', measurer: 'timing', holdout: 'checking' };
  const agent = agentDoing(`sleep 0.1; ${slowly('thinking')}; ${setScore(90)}`);
  expect(await shown('run', 'score', '--agent-command', agent)).toEqual({
    ...replayed,
    source: 'reading',
    agent: 'thinking',
  });
  expect(await shown('verify')).toEqual(replayed);
  project.write({ '.git/hooks/post-merge': `#!/bin/sh\n${slowly('updating')}\n` });
  chmodSync(project.path('.git/hooks/post-merge'), 0o755);
  expect(await shown('merge')).toEqual({ hook: 'updating' });
  expect(await shown('measure', 'score')).toEqual({ measurer: 'timing' });
  expect(readdirSync(project.trail().folder).filter((name) => name.startsWith('running'))).toEqual([]);
});

test('a commit hook is shown in place', async () => {
  const project = scoreProject({ iteration_budget: 1 });
  project.write({ '.git/hooks/pre-commit': `#!/bin/sh\n${slowly('linting')}\n` }).env = QUICKLY;
  chmodSync(project.path('.git/hooks/pre-commit'), 0o755);
  const { stderr } = await project.kaizen('run', 'score', '--in-place', '--agent-command', agentDoing(setScore(90)));
  expect(stderr).toMatch(/The hook `git commit` .* Last line: linting/);
});

test.skipIf(!hasScript)('a terminal has it in the live line', async () => {
  const project = scoreProject({ measurement: { command: `${slowly('timing')}; sh bench.sh` } });
  expect(await converse(project, 'measure score', [[' s · timing']], QUICKLY)).toBe(0);
});
