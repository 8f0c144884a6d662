import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';
import { npmSettings } from '../support/npm-settings.js';

export default defineConfig({
  test: {
    ...base.test,
    include: ['tests/package/**/*.test.ts'],
    exclude: [],
    testTimeout: 1_200_000,
    provide: { npm: npmSettings() },
  },
});
