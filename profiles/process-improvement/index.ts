import type { Bundle } from '../bundle.js';

export const processImprovement: Bundle = {};
