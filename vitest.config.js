import { defineConfig } from 'vitest/config';

const COMMON = ['spec/*.spec.js', 'examples/chat/*.spec.js'];
const LIBRARIES = ['spec/clients/*.spec.js', 'spec/compat/*.vitest.js'];
const FRAMEWORKS = 'spec/frameworks/*.spec.js';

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
      project('node', [
        ...LIBRARIES,
        'examples/requests/*.spec.js',
        'examples/reference/*.test.js',
      ]),
      project('jsdom', [...COMMON, ...LIBRARIES, FRAMEWORKS]),
      project('happy-dom', [...COMMON, FRAMEWORKS]),
    ],
  },
});
