import type { Bundle } from '../bundle.js';

export const securityHardening: Bundle = {};
