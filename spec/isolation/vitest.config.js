import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    globals: true,
    setupFiles: ['ws-double/vitest'],
    include: ['spec/isolation/*endings.js'],
    // The JSON has no word of errors outside the tests.
    reporters: ['json', 'dot'],
    fileParallelism: false,
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
