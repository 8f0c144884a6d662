import type { Bundle } from '../bundle.js';

export const performance: Bundle = {};
