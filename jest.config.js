const CORE = ['spec/*.spec.js', 'examples/chat/*.spec.js'];
const MAPPED = ['examples/{clients,shared-client}/*.spec.js'];
const UNMAPPED = [
  'spec/compat/*.jest.js',
  'spec/clients/*.spec.js',
  'examples/protocols/*.spec.js',
  'examples/home-assistant/*.spec.js',
];

const project = (environment, globs) => ({
  displayName: environment,
  testEnvironment: environment,
  testMatch: globs.map((glob) => `<rootDir>/${glob}`),
  setupFiles: ['ws-double/jest'],
  transform: { '\\.jsx?$': './spec/support/jest-transform.cjs' },
  modulePathIgnorePatterns: [
    '<rootDir>/examples/(setup|libraries|databases|storybook)',
    '<rootDir>/.cache',
  ],
});

const withStandIn = (environment, globs) => ({
  ...project(environment, globs),
  displayName: `${environment}, ws mapped`,
  // By path, since the libraries in node_modules cannot find this package by its name.
  moduleNameMapper: { '^ws$': '<rootDir>/dist/ws.cjs' },
});

const core = (environment) => ({
  ...withStandIn(environment, CORE),
  displayName: `core-${environment}`,
});

export default {
  projects: [
    core('node'),
    core('jsdom'),
    withStandIn('node', MAPPED),
    withStandIn('jsdom', [...MAPPED, 'examples/react/*.spec.jsx']),
    project('node', [...UNMAPPED, 'examples/requests/*.spec.js']),
    project('jsdom', [...UNMAPPED, 'examples/protocols/*.spec.jsx', 'spec/frameworks/*.spec.js']),
  ],
};
