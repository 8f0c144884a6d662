// Kills runs at every step of their journal and at random moments, in both workspace modes, and compares how each
// ends with an undisturbed run. `npm run check:kills -- SEED` repeats the random part.
import assert from 'node:assert/strict';
import { seeded } from '../bench/noise-model.js';
import { killAtMoments, killAtSteps, MODES, undisturbed } from '../tests/faults/ordeal.js';
import { enterSandbox } from '../tests/support/sandbox.js';

const RANDOM_KILLS = 200;

const seed = Number(process.argv[2] ?? Date.now() % 1e6);
const random = seeded(seed);
const leave = enterSandbox();
console.log(`Seed ${seed}`);

for (const mode of MODES) {
  const expected = await undisturbed(mode);
  for (const how of ['before', 'torn', 'after']) {
    const { kills, outcome } = await killAtSteps(mode, () => how);
    assert.deepEqual(outcome, expected.outcome);
    console.log(`${mode}: ${kills} kills, at every journal line (${how}): the same outcome`);
  }
  let [kills, runs] = [0, 0];
  for (; kills < RANDOM_KILLS / MODES.length; runs++) {
    const result = await killAtMoments(mode, () => random() * 0.6 * expected.ms);
    assert.deepEqual(result.outcome, expected.outcome);
    kills += result.kills;
  }
  console.log(`${mode}: ${kills} kills at random moments, in ${runs} runs: the same outcome`);
}
// After a failure the sandbox stays, to be looked into.
leave();
