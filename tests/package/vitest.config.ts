import { execFileSync } from 'node:child_process';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

const setting = (name: string) => execFileSync('npm', ['config', 'get', name], { encoding: 'utf8' }).trim();

export default defineConfig({
  test: {
    ...base.test,
    include: ['tests/package/**/*.test.ts'],
    exclude: [],
    testTimeout: 1_200_000,
    // The tests have a home of their own, but install from the developer's registry and cache.
    provide: { npm: { npm_config_registry: setting('registry'), npm_config_cache: setting('cache') } },
  },
});
