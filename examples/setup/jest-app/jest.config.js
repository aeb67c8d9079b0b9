module.exports = {
  setupFiles: ['ws-double/jest'],
  testEnvironment: 'jsdom',
  testEnvironmentOptions: { customExportConditions: ['node'] },
};
