export default {
  test: {
    globals: true,
    setupFiles: ['ws-double/vitest'],
    restoreMocks: true,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
};
