import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['tests/**/*.test.ts'],
    exclude: ['tests/claude-code/**', 'tests/package/**'],
    setupFiles: ['tests/support/isolate.ts'],
    // Most tests start real processes; the limit only catches a hang. The slow ones need minutes on a busy machine.
    // It stays below the `sleep 600` with which tests stand in for a command that never ends.
    testTimeout: 540_000,
    hookTimeout: 540_000,
    maxWorkers: '100%',
  },
});
