import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';
import { npmSettings } from '../support/npm-settings.js';

export default defineConfig({
  test: { ...base.test, include: ['tests/claude-code/**/*.test.ts'], exclude: [], provide: { npm: npmSettings() } },
});
