import type { Check } from './check.js';

const HOLDOUT = 'the holdout, a second measurement on other input';

/** Its numbers and its output stay out of the veto, which agents get to read. */
export const holdout: Check = {
  name: 'holdout',
  stage: 'gain',
  async run({ compareHoldout }) {
    if (!compareHoldout) return { unchecked: 'the profile has no holdout' };
    const found = await compareHoldout();
    if (Array.isArray(found))
      return found.length > 0 ? { code: 'holdout_regressed', text: `it regressed on ${HOLDOUT}` } : undefined;
    if (found.code === 'guard_broken' || found.code === 'edited_meanwhile') return found;
    if (found.code === 'measurer_broken') return { code: found.code, text: 'the holdout fails on the unchanged code' };
    return { code: 'holdout_failed', text: `${HOLDOUT}, failed` };
  },
};
