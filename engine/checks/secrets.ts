import { holdsApiKey } from '../system/environment.js';
import type { Check } from './check.js';

/** A change with this veto is not stored, so that the key does not reach the trail. */
export const SECRET = 'secret';

export const secrets: Check = {
  name: 'secrets',
  stage: 'proposed',
  run({ changes }) {
    const leak = changes.find(({ before, after }) => after && holdsApiKey(after) && !(before && holdsApiKey(before)));
    return leak && { code: SECRET, text: `${leak.path} would hold one of your API keys` };
  },
};
