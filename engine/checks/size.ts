import { changedLines } from '../workspace/patch.js';
import type { Check } from './check.js';

export const size: Check = {
  name: 'size',
  stage: 'proposed',
  run({ changes, bounds: { maxLines } }) {
    if (maxLines === undefined) return undefined;
    const lines = changes.reduce((total, change) => total + changedLines(change), 0);
    const text = `it changes ${lines} lines, and limits.changed_lines is ${maxLines}`;
    return lines > maxLines ? { code: 'too_large', text } : undefined;
  },
};
