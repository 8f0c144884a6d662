import { expect, test } from 'vitest';
import { agentDoing, makeProject } from '../support/project.js';

/** It is its own measurer, and crashes at 4. */
const BENCH = 'LEVEL=1 # tuned\n[ $LEVEL != 4 ] || exit 1\necho "cost=$(( (LEVEL - 6) * (LEVEL - 6) ))"\n';
const FLAGS = ['--measure', 'sh bench.sh', '--minimize', 'cost', '--knob', 'bench.sh:LEVEL=1..7', '--json'];

test('a search needs no scope, outlasts three misses, and ends when it has tried every setting', async () => {
  const project = makeProject({ 'bench.sh': BENCH });
  const { code, json } = await project.kaizen('run', ...FLAGS, '--budget', '30');
  expect(code).toBe(0);
  expect(json).toMatchObject({
    current: { cost: 0 },
    iterations_completed: 7,
    convergence_reason: 'patience_exceeded',
  });
  expect(project.git('show', `${json.branch}:bench.sh`)).toBe(BENCH.replace('LEVEL=1', 'LEVEL=6').trimEnd());
  expect(
    project
      .trail()
      .reasons()
      .filter((reason) => reason === 'measurer_failed'),
  ).toHaveLength(1);
  expect(project.read('bench.sh')).toBe(BENCH);
});

test('other agents are told of the knobs, and held to their values', async () => {
  const project = makeProject({ 'bench.sh': BENCH });
  const agent = agentDoing(
    'grep -q "LEVEL.*a whole number from 1 to 7" && sed -i s/LEVEL=1/LEVEL=8/ bench.sh',
    'sed -i s/LEVEL=1/LEVEL=5/ bench.sh',
  );
  await project.kaizen('run', ...FLAGS, '--budget', '2', '--agent-command', agent);
  expect(project.trail().reasons()).toEqual(['knob_out_of_range', 'improved']);
  expect(project.trail().json('manifest.json').convergence.patience).toBe(3);
});

test("every knob that cannot be used is reported with the profile's line, before a run is made", async () => {
  const project = makeProject({ 'c.yml': 'a: 1\nb: 1\nb: 2\n', 'tests/c.yml': 'a: 1\n' }).write({
    'PROFILE.md': `---
name: tune
measurement: {command: echo 1}
kpis: [{name: cost, direction: minimize}]
mutation_targets: {immutable: [tests]}
knobs:
  - {file: c.yml, key: aa, min: 1, max: 2}
  - {file: c.yml, key: b, min: 1, max: 2}
  - {file: tests/c.yml, key: a, min: 1, max: 2}
---`,
  });
  for (const command of [['run'], ['profile', 'validate']]) {
    const { code, stdout, stderr } = await project.kaizen(...command, 'PROFILE.md');
    expect(code).toBe(2);
    expect(stdout + stderr).toMatch(
      /PROFILE.md:7:5: .*not found.*\n.*:8:5: .*c.yml:2 and c.yml:3.*\n.*:9:5: .*immutable/,
    );
  }
  expect(project.runIds()).toEqual([]);
});
