// Drives the pure loop with made-up events: whatever happens, it goes on in order and comes to an end.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fold } from '../../engine/loop/fold.js';
import { next, nextToTry, stopReason, viableIn } from '../../engine/loop/next.js';
import { initialState } from '../../engine/loop/state.js';

const profile = { kpis: [], iteration_budget: 4, convergence: { patience: 3 }, measurement: { max_pairs: 1 } };
const veto = { code: 'out_of_scope', text: '' };

/** What a step could report. `coin` decides where it has a choice. */
function happening(step, state, coin, width) {
  const { iteration, ratchet, prepared, guards } = state;
  const index = iteration && nextToTry(iteration);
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
      candidates: Array.from({ length: width }, () => ({ change: [], veto: coin() && coin() ? veto : undefined })),
    }),
    approve: () => (coin() && coin() ? { type: 'rejected', candidate: 0, veto } : { type: 'approved' }),
    apply: () => {
      if (iteration.candidates[index].veto) return { type: 'applied', veto };
      return iteration.onTrial === index
        ? { type: 'applied', veto: coin() && coin() ? veto : undefined }
        : { type: 'applying', candidate: index };
    },
    verify: () => ({
      type: 'verified',
      evidence: coin() ? { guards: [], comparison: { deltas: {} } } : { guards: [], veto: { code: 'guard_failed' } },
    }),
    repair: () => ({ type: 'proposed', candidates: [...iteration.candidates, { change: [] }] }),
    choose: () => ({ type: 'chosen', candidate: viableIn(iteration).at(coin() ? 0 : -1) ?? 0 }),
    decide: () => {
      const isKept = iteration.evidence?.comparison && coin();
      const ruling = isKept ? { decision: 'keep', reason: 'improved' } : { decision: 'revert', reason: 'no_gain' };
      return { type: 'decided', decision: { ...ruling, ratchet }, dead_ends: [] };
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

test('every proposed change is repaired at most once and decided once, only what was applied is verified, and the run ends', () => {
  const runs = [fc.infiniteStream(fc.boolean()), fc.integer({ min: 1, max: 3 }), fc.nat(120)] as const;
  fc.assert(
    fc.property(...runs, (coins, width, stopAt) => {
      let state = initialState({ profile, agent: { name: 'mcp' }, warnings: [] }, '');
      const types = [];
      for (let step = next(state); step !== 'ended'; step = next(state)) {
        expect(types.length).toBeLessThan(300);
        if (step === 'verify') expect(types.at(-1)).toBe('applied');
        if (step === 'verify') expect(state.iteration.candidates[state.iteration.onTrial].veto).toBeUndefined();
        const isStopped = types.length === stopAt && !state.stop;
        const event = isStopped
          ? { type: 'stopped', stop: { reason: 'user_stopped' } }
          : happening(step, state, () => coins.next().value, width);
        types.push(event.type);
        // Frozen, so that a fold which changes the earlier state throws.
        state = fold(deepFreeze(state), event);
      }
      const order = types
        .filter((type) => /^(proposed|decided|logged|concluded|reviewed|finished)$/.test(type))
        .join(' ');
      expect(order).toMatch(/^((proposed ){1,2}decided logged )*concluded reviewed finished$/);
      expect(state.completed).toBeLessThanOrEqual(profile.iteration_budget);
    }),
    { seed: 12, numRuns: 300 },
  );
});
