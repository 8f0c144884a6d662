export { KaizenError } from './errors.js';
export type { Task } from './loop/tasks.js';
export type { HotSpot, Measurement } from './measure/contract.js';
export type { Summary } from './trail/records.js';
