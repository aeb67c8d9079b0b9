const project = (displayName, testEnvironment, testMatch, more) => ({
  displayName,
  testEnvironment,
  testMatch: testMatch.map((glob) => `<rootDir>/${glob}`),
  setupFiles: ['ws-double/jest'],
  transform: { '\\.jsx?$': './spec/support/jest-transform.cjs' },
  modulePathIgnorePatterns: ['<rootDir>/examples/setup', '<rootDir>/.cache'],
  ...more,
});

const COMMON = ['spec/*.spec.js', 'examples/{chat,clients}/*.spec.js'];
// By path, since the libraries in node_modules cannot find this package by its name.
const MAP_WS = { moduleNameMapper: { '^ws$': '<rootDir>/dist/ws.cjs' } };

export default {
  projects: [
    project('node', 'node', COMMON, MAP_WS),
    project('jsdom', 'jsdom', [...COMMON, 'examples/react/*.spec.jsx'], MAP_WS),
  ],
};
