export { KaizenError } from './errors.js';
export type { HotSpot, Measurement } from './measure/contract.js';
export type { Task } from './tasks/ask.js';
export type { Summary } from './trail/records.js';
