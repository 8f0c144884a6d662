import type { Happening } from '../loop/events.js';
import type { Step } from '../loop/next.js';
import type { RunState } from '../loop/state.js';
import { setUp } from '../reported/set-up.js';
import type { Effects } from '../trial/effects.js';
import { analyze } from './analyze.js';
import { apply } from './apply.js';
import { takeFirstMeasurement } from './bootstrap/baseline.js';
import { checkGuards } from './bootstrap/guards.js';
import { getMeasurer } from './bootstrap/measurer.js';
import { prepare } from './bootstrap/prepare.js';
import { decide } from './decide.js';
import { conclude, finish } from './ending.js';
import { hypothesize } from './hypothesize.js';
import { log } from './log.js';
import { measure } from './measure.js';
import { approve, propose, repair } from './propose.js';
import { prune } from './prune.js';
import { retry } from './retry.js';
import { review, reviewChange } from './review.js';
import { choose, verify } from './verify.js';

/** Does one step's work, and returns what happened. After a kill it simply runs again. */
type Phase = (state: RunState, effects: Effects) => Happening[] | Promise<Happening[]>;

/** The steps in their order. loop/next.ts says which one is next. */
export const STEPS: Record<Exclude<Step, 'ended'>, Phase> = {
  // 1. BOOTSTRAP
  prepare,
  set_up: setUp,
  guards: checkGuards,
  measurer: getMeasurer,
  baseline: takeFirstMeasurement,

  // Each iteration. A retry takes the place of HYPOTHESIZE and PROPOSE, and VERIFY lasts until `decide`.
  measure,
  analyze,
  retry,
  hypothesize,
  propose,
  approve,
  apply,
  verify,
  choose,
  repair,
  prune,
  review_change: reviewChange,
  decide,
  log,

  conclude,
  review,
  finish,
};
