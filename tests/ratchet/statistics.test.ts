import fc from 'fast-check';
import { expect, it } from 'vitest';
import { estimate, signedRank } from '../../engine/ratchet/statistics.js';

it('gives the chance that trying every choice of signs gives, with ties and zeros', () => {
  const property = fc.property(fc.array(fc.integer({ min: -5, max: 5 }), { maxLength: 10 }), (differences) => {
    const moved = differences.filter(Boolean);
    const count = (test) => moved.filter((other) => test(Math.abs(other))).length;
    const ranks = moved
      .map(Math.abs)
      .map((size) => count((other) => other < size) + (count((other) => other === size) + 1) / 2);
    const total = (positive) => ranks.reduce((sum, rank, index) => sum + (positive(index) ? rank : 0), 0);
    const seen = total((index) => moved[index] > 0);
    const choices = Array.from({ length: 2 ** moved.length }, (_, bits) => total((index) => bits & (1 << index)));
    expect(signedRank(differences).p).toBe(choices.filter((sum) => sum >= seen).length / choices.length);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

it('follows the normal curve beyond fifty pairs', () => {
  const { z, p } = signedRank(Array.from({ length: 100 }, (_, index) => (index < 60 ? 1 : -1)));
  expect([z, p]).toEqual([expect.closeTo(2), expect.closeTo(0.02275, 5)]);
});

it('is not carried away by one wild pair', () => {
  const { value, high } = estimate([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 1e6]);
  expect(value).toBe(8);
  expect(high).toBeLessThan(14);
});
