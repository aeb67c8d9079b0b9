export default { test: { globals: true, setupFiles: ['ws-double/vitest'] } };
