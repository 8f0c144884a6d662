import type { Check } from './check.js';

/** The same change to the same code would get the same decision. */
export const repeats: Check = {
  name: 'repeats',
  stage: 'proposed',
  run({ fingerprint, reverted, siblings }) {
    const earlier = reverted.findLast((change) => change.fingerprint === fingerprint);
    if (earlier) {
      const text = `the same change to the same code was already reverted in ${earlier.when}: ${earlier.why}`;
      return { code: 'dead_end', text };
    }
    const twin = siblings.indexOf(fingerprint);
    return twin < 0 ? undefined : { code: 'duplicate', text: `it is the same as candidate ${twin + 1}` };
  },
};
