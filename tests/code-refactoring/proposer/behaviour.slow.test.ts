import fc from 'fast-check';
import { expect, it } from 'vitest';
import { complexityOf, gain } from '../../../profiles/code-refactoring/proposer/refactor.js';
import { RULES } from '../../../profiles/code-refactoring/proposer/rules/index.js';
import { exhaust } from '../../../scripts/rule-checks/exhaust.js';
import { program, tracer } from './programs.js';

const SEEDS = Array.from({ length: 40 }, (_, index) => index * 7919 + 1);

it('generated programs do the same after every rule was applied to exhaustion', async () => {
  const used = new Set();
  const keepsBehaviour = fc.asyncProperty(program, async (text) => {
    const before = tracer(text);
    fc.pre(before !== undefined);
    const result = await exhaust('a.js', text);
    if (result.text === text) return;
    for (const rule of result.rules) used.add(rule);
    expect(SEEDS.map(tracer(result.text)), `${text}\nbecame\n${result.text}`).toEqual(SEEDS.map(before));
    expect(result.text.split('// note').length).toBe(text.split('// note').length);
    expect(gain(await complexityOf('a.js', text), await complexityOf('a.js', result.text))).toBeGreaterThan(0);
  });
  await fc.assert(keepsBehaviour, { seed: 2026, numRuns: 1000 });
  expect([...used].sort()).toEqual(RULES.map((rule) => rule.name).sort());
});
