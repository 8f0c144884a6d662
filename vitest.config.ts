import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/**/*.test.ts'],
    exclude: ['tests/claude-code/**', 'tests/package/**'],
    setupFiles: ['tests/support/isolate.ts'],
    // Most tests start real processes; the limit only catches a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: '100%',
  },
});
