import { expect, test } from 'vitest';
import { survivors } from '../support/evidence.js';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

const PRINT = 'echo "score=$(cat src/value)"';
/** 18 MB: more than the 16 MiB that kaizen keeps of a command's output. */
const FLOOD = `head -c 18000000 /dev/zero | tr '\\0' x`;

test.each([
  ['leaves a child that holds its output open', `sleep 600 &\n${PRINT}`],
  ['starts a daemon in a session of its own', `setsid sh -c 'trap "" TERM; sleep 600' >/dev/null 2>&1 &\n${PRINT}`],
  ['floods its output', `${FLOOD} | fold -w 100; echo\n${PRINT}`],
  ['floods its errors, in one line', `${FLOOD} >&2\n${PRINT}`],
  ['waits on stdin', `read answer; cat\n${PRINT}`],
])('a measurer that %s is read, and leaves no process', async (_, bench) => {
  const project = scoreProject({ iteration_budget: 1 }, { 'bench.sh': bench });
  const { json } = await project.kaizen('run', 'score', '--agent-command', agentDoing(setScore(90)), '--json');
  expect(json).toMatchObject({ iterations_kept: 1, current: { score: 90 } });
  expect(survivors()).toEqual([]);
  expect(project.trail().text('events.jsonl').length).toBeLessThan(100_000);
});

test('a measurer that never stops printing is killed at its timeout', async () => {
  const project = scoreProject({ measurement: { command: 'yes', timeout: 1 } });
  const { code, stderr } = await project.kaizen('run', 'score');
  expect([code, stderr]).toEqual([1, expect.stringMatching(/1 s/)]);
  expect(stderr.length).toBeLessThan(5000);
  expect(survivors()).toEqual([]);
});
