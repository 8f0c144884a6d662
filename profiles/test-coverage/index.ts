import type { Bundle } from '../bundle.js';

export const testCoverage: Bundle = {};
