import { expect, test } from 'vitest';
import { seeds } from '../../engine/checks/seeds.js';
import { agentDoing, scoreProject, setScore } from '../support/project.js';

const vetoOf = (before, after) =>
  seeds.run({ changes: [{ path: 'a', before: Buffer.from(before), after: Buffer.from(after) }] })?.code;

test.each([
  'torch.manual_seed(N)',
  'SEED = N',
  'SEED: int = N',
  '{"seed": N}',
  'train --seed N',
  'split(x, random_state=N)',
  'rand.New(rand.NewSource(N))',
  'StdRng::seed_from_u64(N)',
  'new Random(N)',
])('another seed in %s is refused, and the same one is not', (line) => {
  const withSeed = (seed) => line.replace(/N(?!ew)/, seed);
  expect(vetoOf(withSeed(42), withSeed(7))).toBe('seed_changed');
  expect(vetoOf(withSeed(42), `moved = 1\n${withSeed(42)}`)).toBeUndefined();
  expect(vetoOf(withSeed(42), `${withSeed(42)}\n${withSeed(7)}`)).toBeUndefined();
});

test('a run keeps no lucky seed, and warns of a leap that the holdout does not share', async () => {
  const project = scoreProject(
    { holdout: 'sh private.sh' },
    { 'src/other': '100\n', 'src/settings': 'seed = 1\n', 'private.sh': 'echo "score=$(cat src/other)"\n' },
  );
  const agent = agentDoing(
    `${setScore(90)}; echo seed = 2 > src/settings`,
    setScore(50),
    `${setScore(25)}; echo 60 > src/other`,
  );
  const { json } = await project.kaizen('run', 'score', '--budget', '3', '--agent-command', agent, '--json');
  expect(project.trail().reasons()).toEqual(['seed_changed', 'improved', 'improved']);
  expect(json.warnings.filter((text) => text.includes('hardly moved on the holdout'))).toEqual([
    expect.stringContaining('Iteration 2'),
  ]);
});
