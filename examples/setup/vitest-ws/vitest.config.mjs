export default {
  test: {
    setupFiles: ['ws-double/vitest'],
    alias: { ws: 'ws-double/ws' },
    // An alias reaches only the packages that Vitest processes itself.
    server: { deps: { inline: ['socket.io-client', 'engine.io-client'] } },
  },
};
