import { defineConfig } from 'vitest/config';

const COMMON = ['spec/*.spec.js', 'examples/chat/*.spec.js'];
const DEFAULT_CLIENTS = ['spec/clients/*.spec.js'];

const project = (environment, include) => ({
  test: {
    name: environment,
    environment,
    globals: true,
    setupFiles: ['ws-double/vitest'],
    include,
    // As it is for users, who have it in node_modules.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});

export default defineConfig({
  test: {
    projects: [
      project('node', DEFAULT_CLIENTS),
      project('jsdom', [...COMMON, ...DEFAULT_CLIENTS]),
      project('happy-dom', COMMON),
    ],
  },
});
