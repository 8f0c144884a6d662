import { expect, test } from 'vitest';
import { agentDoing, scoreProject, setScore, tempFolder } from '../support/project.js';

const KPIS = [{ name: 'score', direction: 'minimize', epsilon: 5 }];

test('gains below epsilon add up, also across pauses, and a person sees all that would land', async () => {
  const project = scoreProject({ kpis: KPIS, autonomy: 'supervised', convergence: { lookahead: 2 } });
  const agent = agentDoing(`${setScore(97)}; touch src/first`, `grep -qx 97 src/value && ${setScore(94)}`);
  await project.kaizen('run', 'score', '--budget', '2', '--agent-command', agent);
  const second = await project.kaizen('approve');
  expect(second.stdout + second.stderr).toMatch(/holds the steps that stand: Step 1[\s\S]*-100\n\+94/);
  const { json } = await project.kaizen('approve', '--json');
  expect(json).toMatchObject({ current: { score: 94 }, kept: [{ iterations: [1, 2] }] });
  expect(project.git('log', '--format=%B', '-1', json.branch)).toMatch(/steps of iterations 1 \(Step 1\), 2/);
});

test('a step that regresses any KPI does not stand, even in a greedy run', async () => {
  const project = scoreProject(
    { strategy: 'greedy', kpis: [...KPIS, { name: 'size', direction: 'minimize' }] },
    { 'bench.sh': 'echo "score=$(cat src/value)"; echo "size=$(ls src | wc -l)"\n' },
  );
  const agent = agentDoing('touch src/more', setScore(120));
  await project.kaizen('run', 'score', '--lookahead', '2', '--budget', '2', '--agent-command', agent);
  expect(project.trail().reasons()).toEqual(['no_gain', 'regressed']);
});

test("lookahead is refused in the user's own files", async () => {
  const { code, stderr } = await scoreProject().kaizen('run', 'score', '--lookahead', '1', '--in-place');
  expect([code, stderr]).toEqual([2, expect.stringContaining('--lookahead 0')]);
});

test('runners-up that gained are tried on top of the winner before the agent is asked again', async () => {
  const lines = (first, last) => `${first}\n0\n0\n0\n0\n0\n${last}\n`;
  const project = scoreProject(
    {},
    { 'src/value': lines(50, 50), 'bench.sh': `awk '{ sum += $1 } END { print "score=" sum }' src/value\n` },
  );
  // The second candidate changes the winner's own line, and so cannot go on top of it.
  const edits = ['1s/50/20/', '1s/50/30/', '7s/50/40/'];
  const cases = edits.map((edit, index) => `${index + 1}) sed -i ${edit} src/value;;`).join(' ');
  const agent = agentDoing(`case $KAIZEN_CANDIDATE in ${cases} esac`, 'exit 1');
  const flags = ['--candidates', '3', '--budget', '2', '--json'];
  const { json } = await project.kaizen('run', 'score', ...flags, '--agent-command', agent);
  expect(project.trail().reasons()).toEqual(['improved', 'improved']);
  expect(project.trail().decision(2).retry_of).toEqual([1]);
  expect(`${project.git('show', `${json.branch}:src/value`)}\n`).toBe(lines(20, 40));
  expect((await project.kaizen('verify', '--json')).json.holds).toBe(true);
});

test('two changes that the noise left unclear are tried again together, and no agent is asked', async () => {
  // The noise is a cycle, so that the machine's speed does not decide the test.
  const counter = `${tempFolder()}/n`;
  const bench = `n=$(($(cat ${counter} 2>/dev/null || echo 0) + 1)); echo $n > ${counter}
echo "score=$(($(cat src/value) + $(cat src/other) + n * n * 37 % 41))"\n`;
  const project = scoreProject(
    { measurement: { command: 'sh bench.sh', max_pairs: 10 } },
    { 'bench.sh': bench, 'src/other': '100\n' },
  );
  const agent = agentDoing(setScore(88), 'echo 88 > src/other', 'exit 1');
  await project.kaizen('run', 'score', '--budget', '3', '--agent-command', agent);
  expect(project.trail().reasons().slice(0, 2)).toEqual(['unclear', 'unclear']);
  expect(project.trail().decision(3)).toMatchObject({ retry_of: [1, 2], files: ['src/value', 'src/other'] });
});
