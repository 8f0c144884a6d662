// Evidence that stays valid however often it is looked at.
//
// If a change does nothing, the sign of each pair's difference is a coin toss, whatever its size. So no way of betting
// on the signs can expect to win, and the chance that it ever multiplies its money by N is at most 1 in N (Ville's
// inequality). A bet may depend on the size of its difference and on all earlier pairs.

import { median } from './statistics.js';

/** From cautious, for a gain of a third of the noise, to nearly all, for one that every pair shows. */
const STAKES = [0.36, 1.1, 20];
/** A difference of more than this many times the usual size is more likely an outlier, and counts less and less. */
const OUTLIER = 4;
/**
 * The usual size starts as the median of the first differences, since the very first is often wild. Then it follows
 * about so many pairs, and one pair can raise it only so far.
 */
const FIRST = 7;
const MEMORY = 20;
const LARGEST_STEP = 3;

interface Bets {
  /** The most that the money has been multiplied by, when betting that the differences are positive. */
  odds: number;
  /** The sum of the differences in standard deviations, without the outliers. */
  lead: number;
}

export function betOn(differences: readonly number[]): Bets {
  const purses = STAKES.map((stake) => ({ stake, money: 1 / STAKES.length }));
  const moves = differences.filter((difference) => difference !== 0);
  let [odds, sum, squares, usual] = [1, 0, 0, 0];
  for (const [index, difference] of moves.entries()) {
    if (index < FIRST) usual = median(moves.slice(0, index + 1).map(Math.abs));
    else usual += (Math.min(Math.abs(difference), LARGEST_STEP * usual) - usual) / Math.min(index + 1, MEMORY);
    const relative = difference / usual;
    const score = relative / (1 + (relative / OUTLIER) ** 4) || 0;
    sum += score;
    squares += score * score;
    let total = 0;
    for (const purse of purses) {
      purse.money *= 1 + Math.tanh(purse.stake * score);
      total += purse.money;
    }
    odds = Math.max(odds, total);
  }
  return { odds, lead: squares > 0 ? sum / Math.sqrt(squares / differences.length) : 0 };
}
