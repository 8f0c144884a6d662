export { compare, holds } from './compare.js';
export { provenFactor } from './deltas.js';
export { compareEnds, pairsForTotal, repeatGains } from './ends.js';
export { firstSampleDoubt } from './first-sample.js';
export { describeDelta, formatNumber, gainInterval, improvement, movesOf } from './format.js';
export { judge, rank } from './judge.js';
export { errorKey } from './pairs.js';
export { isPartOf, withParts } from './parts.js';
export { settle, takeBaseline, targetReached } from './ratchet.js';
export {
  type Comparison,
  comparisonSchema,
  type KpiDelta,
  type Ratchet,
  ratchetSchema,
  type Sampler,
  type Values,
  valuesSchema,
} from './records.js';
export { kpiRuleSchema, type Rules, type Threshold } from './rules.js';
export { median } from './statistics.js';
