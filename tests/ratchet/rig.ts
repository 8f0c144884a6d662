import { compare, judge, settle, takeBaseline } from '../../engine/ratchet/index.js';

export const absolute = (amount) => ({ kind: 'absolute', amount });
export const share = (amount) => ({ kind: 'share', amount });

export function kpi(name, { epsilon = absolute(0), ...more } = {}) {
  return { name, direction: 'minimize', epsilon, tolerance: epsilon, observational: false, ...more };
}

export const rulesOf = (kpis, more = {}) => ({ kpis, strategy: 'multi-objective', maxPairs: 30, ...more });

/** A measurer that gives these readings of `ms` in turn, over and over. */
export function cycle(...readings) {
  let taken = 0;
  return () => ({ ms: readings[taken++ % readings.length] });
}

const asCode = (version) => (typeof version === 'function' ? version : () => version);

/** A run of the ratchet. A version of the code is its values, or a function that measures it. */
export async function startRun(rules, first, { exact = false } = {}) {
  let code = asCode(first);
  const replaced = [];
  const { ratchet } = await takeBaseline(rules, async () => code(), { exact });
  const run = {
    ratchet,
    /** `accept` keeps a trade-off; `old` replaces how the old code measures; `lookBack` offers earlier code. */
    async offer(version, { accept = false, old = code, lookBack = false } = {}) {
      let order = '';
      const side = (letter, measure) => async () => {
        order += letter;
        return asCode(measure)();
      };
      const earlier = lookBack ? (keeps) => side('e', replaced.at(-keeps))() : undefined;
      const comparison = await compare(
        rules,
        run.ratchet,
        { before: side('o', old), after: side('n', version), earlier },
        { exact },
      );
      const verdict = judge(rules, comparison);
      const kept = verdict.outcome === 'keep' || (accept && verdict.outcome === 'tradeoff');
      run.ratchet = settle(rules, run.ratchet, comparison, kept);
      if (kept) {
        replaced.push(code);
        code = asCode(version);
      }
      return { ...verdict, ...comparison, comparison, order };
    },
  };
  return run;
}
