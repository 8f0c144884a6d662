// Which setting to try next. It depends only on what the run has recorded, so a resumed run goes on where it was.

import type { TriedSetting } from '../../engine/loop/tuning.js';
import type { Knob, Setting } from '../../engine/profile/knobs.js';
import { amountAt, oriented } from '../../engine/ratchet/arithmetic.js';
import { median, type Rules, type Values } from '../../engine/ratchet/index.js';
import { judged } from '../../engine/ratchet/rules.js';
import { chanceAbove, expectedAbove, fit } from './model.js';
import { type Point, Space } from './space.js';

export interface Search {
  knobs: readonly Knob[];
  rules: Rules;
  /** The setting and the KPIs of the last kept code. */
  setting: Setting;
  kpis: Values;
  tried: readonly TriedSetting[];
  /** Numbers from 0 to 1. */
  random(): number;
}

/** A model's cost grows with the cube of its points. */
const MOST_POINTS = 80;
const MOST_LISTED = 1500;
const DRAWS = { anywhere: 200, nearby: 150 };

/** A setting that was tried, with how much better each KPI was there than it is now. No gains: it failed. */
interface Result {
  setting: Setting;
  point: Point;
  gains?: number[];
}

/** Each setting was compared with the code kept at its time. Adding up those moves cancels a machine's drift. */
function resultsOf({ knobs, rules, tried }: Search, space: Space): Result[] {
  const start = Object.fromEntries(knobs.map(({ name, start = '' }) => [name, start]));
  const all: TriedSetting[] = [{ setting: start, moves: {}, isKept: true }, ...tried];
  let kept: number[] = [];
  const results = all.map(({ setting, moves, isKept }) => {
    const gains = moves && judged(rules).map((kpi, at) => (kept[at] ?? 0) + oriented(kpi, moves[kpi.name] ?? 0));
    if (gains && isKept) kept = gains;
    return { setting, point: space.pointOf(setting), gains };
  });
  return results.map((result) => ({ ...result, gains: result.gains?.map((gain, at) => gain - (kept[at] ?? 0)) }));
}

const distance = (a: Point, b: Point): number => Math.hypot(...a.map((at, axis) => at - (b[axis] ?? 0)));

/** How much a point promises: the gain that the ratchet would keep, times the chance that nothing crashes or regresses. */
function promiseOf({ rules, kpis }: Search, { axes }: Space, results: readonly Result[]) {
  const measured = results.filter(({ gains }) => gains);
  const pointsOf = (some: readonly Result[]) => some.map(({ point }) => point);
  const models = judged(rules).map(({ name, epsilon, tolerance }, at) => {
    const gains = measured.map(({ gains = [] }) => gains[at] ?? 0);
    // A few terrible settings must not hide the differences among the good ones.
    const unit = median(gains.map(Math.abs)) || Math.max(...gains.map(Math.abs)) || 1;
    const squashed = (gain: number) => Math.asinh(gain / unit);
    const heights = gains.map(squashed);
    return {
      model: fit(axes, pointsOf(measured), heights, (median(heights) + Math.min(...heights)) / 2),
      enough: squashed(amountAt(epsilon, kpis[name] ?? 0)),
      tooLow: squashed(-amountAt(tolerance, kpis[name] ?? 0)) - 1e-3,
    };
  });
  const outcomes = results.map(({ gains }) => (gains ? 1 : -1));
  // Far from all that was tried, a setting is as likely to work as those were: one crash must not end the exploring.
  const usual = (2 * measured.length) / results.length - 1;
  const works = usual < 1 && fit(axes, pointsOf(results), outcomes, usual);
  return (point: Point): number => {
    const guesses = models.map(({ model, enough, tooLow }) => {
      const guess = model(point);
      return { gain: expectedAbove(guess, enough), holds: chanceAbove(guess, tooLow) };
    });
    const kept = guesses.map((own) =>
      guesses.reduce((gain, other) => (other === own ? gain : gain * other.holds), own.gain),
    );
    return kept.reduce((sum, gain) => sum + gain) * (works ? chanceAbove(works(point), 0.5) ** 8 : 1);
  };
}

/** Until there is enough for a model: far from what has worked, but nearer to that than to a failure, and in no corner. */
function noveltyOf(results: readonly Result[]) {
  return (point: Point): number => {
    const gapTo = (hasWorked: boolean) =>
      Math.min(
        ...results.filter(({ gains }) => Boolean(gains) === hasWorked).map((each) => distance(point, each.point)),
      );
    const [worked, failed] = [gapTo(true), gapTo(false)];
    return (
      Math.min(worked, failed - worked) *
      (1 - (1.5 * Math.hypot(...point.map((at) => at - 0.5))) / Math.sqrt(point.length))
    );
  };
}

/** A point that differs in some of the knobs, by a little or by up to half their range. */
function near(point: Point, { axes }: Space, random: () => number): Point {
  const [radius, share] = [0.5 * 0.01 ** random(), random()];
  const surely = Math.floor(random() * axes.length);
  return axes.map(({ isOrdered, size }, axis) => {
    const at = point[axis] ?? 0;
    if (axis !== surely && random() > share) return at;
    return isOrdered ? at + (2 * random() - 1) * Math.max(radius, 1.5 / size) : random();
  });
}

/** Settings that have not been tried, the most promising first. None once all have been. */
export function nextSettings(search: Search): Setting[] {
  const { knobs, tried, random } = search;
  const space = new Space(knobs);
  const here = space.pointOf(search.setting);
  const all = resultsOf(search, space);
  const nearest = all.toSorted((a, b) => distance(a.point, here) - distance(b.point, here)).slice(0, MOST_POINTS);
  const isEarly = tried.length < Math.min(knobs.length + 1, 5) || !nearest.some(({ gains }) => gains?.some(Boolean));
  const promise = isEarly ? noveltyOf(all) : promiseOf(search, space, nearest);

  const seen = new Set([search, ...all].map(({ setting }) => space.idOf(setting)));
  const ranked: { setting: Setting; promise: number }[] = [];
  const consider = (settings: readonly Setting[]) => {
    for (const setting of settings) {
      if (!seen.has(space.idOf(setting))) ranked.push({ setting, promise: promise(space.pointOf(setting)) });
      seen.add(space.idOf(setting));
    }
    ranked.sort((a, b) => b.promise - a.promise);
  };
  const drawn = (length: number, draw: () => Point) => Array.from({ length }, () => space.settingAt(draw()));
  const around = (point: Point) => drawn(DRAWS.nearby, () => near(point, space, random));
  const listed = space.all(MOST_LISTED);
  consider(listed ?? [...drawn(DRAWS.anywhere, () => space.axes.map(random)), ...around(here)]);
  for (let round = 0; round < 2 && ranked[0] && !listed && !isEarly; round++)
    consider(around(space.pointOf(ranked[0].setting)));
  return ranked.map(({ setting }) => setting);
}
