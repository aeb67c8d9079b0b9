const project = (displayName, testEnvironment, testMatch, more) => ({
  displayName,
  testEnvironment,
  testMatch: testMatch.map((glob) => `<rootDir>/${glob}`),
  setupFiles: ['ws-double/jest'],
  transform: { '\\.jsx?$': './spec/support/jest-transform.cjs' },
  modulePathIgnorePatterns: ['<rootDir>/examples/setup', '<rootDir>/.cache'],
  ...more,
});

const COMMON = ['spec/*.spec.js', 'examples/chat/*.spec.js'];

export default {
  projects: [project('node', 'node', COMMON), project('jsdom', 'jsdom', COMMON)],
};
