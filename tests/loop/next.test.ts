// Drives the pure loop with made-up events: whatever happens, it goes on in order and comes to an end.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fold } from '../../engine/loop/fold.js';
import { stands } from '../../engine/loop/lookahead.js';
import { next, nextToTry, stopReason, viableIn } from '../../engine/loop/next.js';
import { dueForRetry } from '../../engine/loop/retries.js';
import { leftBehind, rulingOn } from '../../engine/loop/ruling.js';
import { chosenOf, initialState } from '../../engine/loop/state.js';

const kpi = {
  name: 'n',
  direction: 'minimize',
  epsilon: { kind: 'absolute', amount: 0 },
  measurement_method: 'automated',
};
const profileWith = (lookahead) => ({
  kpis: [kpi],
  iteration_budget: 0,
  convergence: { patience: 3, lookahead },
  measurement: {},
});
const MOST_KEEPS = 3;
const moved = (delta, direction) => ({
  deltas: { n: { before: 100, after: 100 + delta, delta, direction } },
  missing: [],
  noisy: [],
  samples: { before: [], after: [] },
});
const veto = { code: 'out_of_scope', text: '' };

/** What a step could report. `coin` decides where it has a choice. */
function happening(step, state, coin, width) {
  const { iteration, ratchet, prepared, guards } = state;
  const index = iteration && nextToTry(iteration);
  const candidate = () => ({
    change: [],
    steps: state.held?.steps.concat({ iteration: iteration.number, change: [] }),
  });
  const events = {
    prepare: () => ({ type: 'prepared', prepared, dead_ends: [] }),
    set_up: () => ({ type: 'defined' }),
    guards: () => ({ type: 'guards_checked', guards }),
    measurer: () => ({ type: 'measurer_ready', measurer: {} }),
    baseline: () => ({ type: 'baseline', baseline: { ratchet, snapshot: {} } }),
    measure: () => ({ type: 'measured', iteration: state.completed + 1, snapshot: { kpis: {} } }),
    analyze: () => ({ type: 'analyzed', text: '' }),
    hypothesize: () => ({ type: 'hypothesized', hypotheses: [] }),
    propose: () => ({
      type: 'proposed',
      candidates: Array.from({ length: width }, () => ({ ...candidate(), veto: coin() && coin() ? veto : undefined })),
    }),
    approve: () => (coin() && coin() ? { type: 'rejected', candidate: 0, veto } : { type: 'approved' }),
    apply: () => {
      if (iteration.candidates[index].veto) return { type: 'applied', veto };
      return iteration.onTrial === index
        ? { type: 'applied', veto: coin() && coin() ? veto : undefined }
        : { type: 'applying', candidate: index };
    },
    verify: () => {
      const comparison = coin() && state.kept.length < MOST_KEEPS ? moved(-60, 'improved') : moved(0, 'unchanged');
      return {
        type: 'verified',
        evidence: { guards: [], ...(coin() ? { comparison } : { veto: { code: 'guard_failed', text: '' } }) },
      };
    },
    prune: () => ({ type: 'pruned', candidate: chosenOf(iteration), evidence: iteration.evidence }),
    review_change: () => ({
      type: 'verified',
      evidence: { ...iteration.evidence, review: {}, veto: coin() ? veto : undefined },
    }),
    retry: () => ({ type: 'retried', taken: dueForRetry(state).map((each) => state.waiting.indexOf(each)) }),
    repair: () => ({ type: 'proposed', candidates: [...iteration.candidates, candidate()] }),
    choose: () => ({ type: 'chosen', candidate: viableIn(iteration).at(coin() ? 0 : -1) ?? 0 }),
    decide: () => {
      const ruled = rulingOn(state.profile, chosenOf(iteration), iteration.evidence);
      const ruling = { ...ruled, held: stands(state, ruled.reason) || undefined };
      return { type: 'decided', decision: { ...ruling, ratchet }, ...leftBehind(state, ruling) };
    },
    log: () => ({ type: 'logged', stop: state.stop ?? stopReason(state) }),
    conclude: () => ({ type: 'concluded' }),
    review: () => ({ type: 'reviewed', review: {} }),
    finish: () => ({ type: 'finished' }),
  };
  return events[step]();
}

function deepFreeze(value) {
  if (typeof value === 'object' && value && !Object.isFrozen(value))
    Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

test('every proposed change is repaired at most once and decided once, only what was applied is verified, no step stands too long, and the run ends', () => {
  const runs = [fc.infiniteStream(fc.boolean()), fc.integer({ min: 1, max: 3 }), fc.nat(3), fc.nat(300)] as const;
  fc.assert(
    fc.property(...runs, (coins, width, lookahead, stopAt) => {
      let state = initialState({ profile: profileWith(lookahead), agent: { name: 'mcp' }, warnings: [] }, '');
      const types = [];
      for (let step = next(state); step !== 'ended'; step = next(state)) {
        expect(types.length).toBeLessThan(2000);
        if (step === 'verify') expect(types.at(-1)).toBe('applied');
        if (step === 'verify') expect(state.iteration.candidates[state.iteration.onTrial].veto).toBeUndefined();
        const isStopped = types.length === stopAt && !state.stop;
        const event = isStopped
          ? { type: 'stopped', stop: { reason: 'user_stopped' } }
          : happening(step, state, () => coins.next().value, width);
        types.push(event.type);
        // Frozen, so that a fold which changes the earlier state throws.
        state = fold(deepFreeze(state), event);
        const since = state.held?.steps[0].iteration ?? state.completed;
        expect(state.completed - since).toBeLessThan(Math.max(1, lookahead));
      }
      const order = types
        .filter((type) => /^(proposed|decided|logged|concluded|reviewed|finished)$/.test(type))
        .join(' ');
      expect(order).toMatch(/^((proposed ){1,2}decided logged )*concluded reviewed finished$/);
      expect(state.held).toBeUndefined();
    }),
    { seed: 12, numRuns: 300 },
  );
});
