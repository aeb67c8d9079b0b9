module.exports = {
  setupFiles: ['ws-double/jest'],
  testEnvironment: 'jsdom',
  moduleNameMapper: { '^ws$': require.resolve('ws') },
};
