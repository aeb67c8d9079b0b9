import { defineConfig } from 'vitest/config';

const project = (environment) => ({
  test: {
    name: environment,
    environment,
    globals: true,
    setupFiles: ['ws-double/vitest'],
    include: ['spec/*.spec.js', 'examples/chat/*.spec.js'],
    // As it is for users, who have it in node_modules.
    server: { deps: { external: [/[\\/]dist[\\/]/] } },
  },
});

export default defineConfig({ test: { projects: [project('jsdom'), project('happy-dom')] } });
