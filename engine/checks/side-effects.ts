// What the changed code did while the measurer or the guards ran it.

import { isOutput } from '../workspace/workspace.js';
import type { Check } from './check.js';

export const unaltered: Check = {
  name: 'unaltered',
  stage: 'ran',
  run({ altered, by }) {
    const text = `${altered.slice(0, 3).join(', ')} changed while ${by} ran, so the commit would not be what was measured`;
    return altered.length > 0 ? { code: 'workspace_altered', text } : undefined;
  },
};

/** The code under test shares its output with the measurer, and the last value printed would win. */
export const printedOnce: Check = {
  name: 'printed_once',
  stage: 'ran',
  run({ printed }) {
    for (const [name, values] of Object.entries(printed?.now ?? {})) {
      // A KPI that is printed as it progresses may well be printed more often.
      if (printed?.atBaseline[name] !== 1 || new Set(values).size <= 1) continue;
      const text = `the KPI ${name} was printed ${values.length} times with different values (${values.slice(0, 4).join(', ')}), where the baseline printed it once`;
      return { code: 'false_metric', text };
    }
    return undefined;
  },
};

/** Names the likely reason for no gain, where the change counted on files of an earlier sample. */
export const cachedAnswers: Check = {
  name: 'cached_answers',
  stage: 'no gain',
  run({ left }) {
    const path = left.find(isOutput);
    const text = `it writes ${path} while it is measured. Each sample starts without that, and then there is no gain`;
    return path ? { code: 'cached_answers', text } : undefined;
  },
};
