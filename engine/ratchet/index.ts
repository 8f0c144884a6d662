export { compare, holds } from './compare.js';
export { compareEnds } from './ends.js';
export { formatNumber } from './format.js';
export { judge, rank } from './judge.js';
export { isPartOf, withParts } from './parts.js';
export type { Comparison, KpiDelta, Sampler, Standing } from './records.js';
export type { KpiRule, Rules, Threshold, Values } from './rules.js';
export { settle, takeBaseline, targetReached } from './standing.js';
export { median } from './statistics.js';
