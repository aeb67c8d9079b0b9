module.exports = {
  setupFiles: ['ws-double/jest'],
  moduleNameMapper: { '^ws$': 'ws-double/ws' },
};
