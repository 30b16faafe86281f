import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['runner/**/*.test.ts', 'sources/**/*.test.ts', 'bench/support/*.test.ts'],
    globalSetup: ['runner/e2e/support/bundle-first.ts'],
    // Loading the engine again for each file would cost more than most files' tests.
    isolate: false,
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
