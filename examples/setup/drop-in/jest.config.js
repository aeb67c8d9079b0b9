module.exports = {
  moduleNameMapper: { '^(mock-socket|jest-websocket-mock)$': 'ws-double/$1' },
};
