export default {
  test: {
    alias: {
      'mock-socket': 'ws-double/mock-socket',
      'vitest-websocket-mock': 'ws-double/vitest-websocket-mock',
    },
  },
};
