const COMMON = ['spec/*.spec.js', 'examples/{chat,clients,shared-client}/*.spec.js'];

const project = (environment, globs) => ({
  displayName: environment,
  testEnvironment: environment,
  testMatch: globs.map((glob) => `<rootDir>/${glob}`),
  setupFiles: ['ws-double/jest'],
  transform: { '\\.jsx?$': './spec/support/jest-transform.cjs' },
  modulePathIgnorePatterns: ['<rootDir>/examples/setup', '<rootDir>/.cache'],
  // By path, since the libraries in node_modules cannot find this package by its name.
  moduleNameMapper: { '^ws$': '<rootDir>/dist/ws.cjs' },
});

export default {
  projects: [project('node', COMMON), project('jsdom', [...COMMON, 'examples/react/*.spec.jsx'])],
};
