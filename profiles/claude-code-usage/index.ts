import type { Bundle } from '../bundle.js';

export const claudeCodeUsage: Bundle = {};
