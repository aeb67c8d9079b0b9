export default { test: { globals: true, maxConcurrency: 20, setupFiles: ['ws-double/vitest'] } };
