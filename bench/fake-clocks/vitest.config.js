import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    globals: true,
    include: ['bench/fake-clocks/runner.spec.js'],
    // As it is for users, who have it in node_modules.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});
