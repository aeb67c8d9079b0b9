const byApplication = Object.entries({
  '': [],
  undefined: [undefined, undefined],
  1000: [1000],
  "3000, 'bye'": [3000, 'bye'],
  "'4999', 42": ['4999', 42],
  '1000, null': [1000, null],
  3000.4: [3000.4],
  3000.5: [3000.5],
  3000.6: [3000.6],
  "undefined, 'x'": [undefined, 'x'],
  '1000, a lone surrogate': [1000, 'a\ud800'],
  '1000, 123 bytes': [1000, '€'.repeat(41)],
}).map(([name, args]) => [
  `the application calls close(${name})`,
  async ({ log, attempt, open }) => {
    const { socket, server } = await open();
    log(
      attempt(() => socket.close(...args)),
      socket.readyState,
    );
    if (socket.readyState !== socket.CLOSING) return;
    log(await server.closeFrame(), socket.readyState);
    await server.answerClose();
  },
]);

const byServer = [
  [1005],
  [1000],
  [1001, 'away'],
  [1008, 'é'],
  [1011],
  [1013],
  [3000],
  [4999, 'x'.repeat(123)],
].map(([code, reason]) => [
  `the server closes with ${code}`,
  async ({ open }) => (await open()).server.close(code, reason),
]);

const BAD_CODES = [
  0,
  999,
  1001,
  1005,
  1006,
  2999,
  5000,
  -1,
  65536 + 1000,
  NaN,
  Infinity,
  null,
  'x',
  {},
  1n,
  Symbol(),
];

export const closing = {
  ...Object.fromEntries([...byApplication, ...byServer]),

  async 'a bad code or reason throws in every state, and changes nothing'({
    log,
    attempt,
    connect,
  }) {
    const { socket, server } = connect();
    function probe() {
      log(BAD_CODES.map((code) => attempt(() => socket.close(code))));
      const reasons = ['x'.repeat(124), '€'.repeat(42), '\ud800'.repeat(42), Symbol()];
      log(reasons.map((reason) => attempt(() => socket.close(1000, reason))));
      log(
        attempt(() => socket.close(1, 'x'.repeat(124))),
        socket.readyState,
      );
    }
    probe();
    await server.respond();
    probe();
    socket.close();
    probe();
    await server.answerClose();
    probe();
  },

  async 'a second close() does nothing'({ log, open }) {
    const { socket, server } = await open();
    socket.close(3000, 'first');
    socket.close(3001, 'second');
    await server.answerClose();
    socket.close();
    log(socket.readyState);
  },

  async 'the network drops after open'({ open }) {
    await (await open()).server.drop();
  },

  async 'the network drops while closing'({ open }) {
    const { socket, server } = await open();
    socket.close(1000, 'bye');
    await server.closeFrame();
    await server.drop();
  },

  async 'the server breaks the protocol'({ open }) {
    await (await open()).server.garble();
  },

  async 'the socket is closed inside its close listener'({ log, attempt, open }) {
    const { socket, server } = await open();
    socket.onclose = () =>
      log(
        attempt(() => socket.send('ab')),
        socket.close(),
        socket.readyState,
        socket.bufferedAmount,
      );
    await server.close(1000);
  },
};
