export default { test: { setupFiles: ['ws-double/vitest'] } };
