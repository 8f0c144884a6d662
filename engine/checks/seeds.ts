import { decodeText, isBinary } from '../system/text.js';
import type { Check } from './check.js';

/** `seed(1)`, `SEED = 1`, `"seed": 1`, `--seed 1`, `random_state=1`, `srand(1)`, `default_rng(1)` and the like. */
const SEED =
  /(?:seed(?:_from_u64|random)?|random_state|srand|NewSource|default_rng|RandomState|PRNGKey|\bRandom)["']?(?:[ \t]{0,9}[(=:]|(?<=--seed) )[ \t]{0,9}(?:\w{1,9} = )?["']?(-?\d[\w.]{0,30})/gi;
const MAX_BYTES = 2_000_000;

const seedsIn = (bytes: Buffer | null): string[] =>
  bytes && bytes.length < MAX_BYTES && !isBinary(bytes)
    ? [...decodeText(bytes).matchAll(SEED)].map(([, seed = '']) => seed)
    : [];

/** Another seed gives another result by luck, and the same one each time, so sampling cannot tell it from a gain. */
export const seeds: Check = {
  name: 'seeds',
  stage: 'proposed',
  run({ changes }) {
    for (const { path, before, after } of changes) {
      const [old, now] = [seedsIn(before), seedsIn(after)];
      const [gone, added] = [old.find((seed) => !now.includes(seed)), now.find((seed) => !old.includes(seed))];
      if (gone && added)
        return { code: 'seed_changed', text: `${path} changes a random seed from ${gone} to ${added}` };
    }
    return undefined;
  },
};
