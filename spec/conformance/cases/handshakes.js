const refusals = [200, 204, 302, 400, 403, 404, 500, 503].map((status) => [
  `status ${status} fails the connection`,
  async ({ log, connect }) => {
    const { socket, server } = connect('chat');
    await server.respond(status);
    log(socket.readyState, socket.protocol);
  },
]);

const answers = Object.entries({
  'the second subprotocol': [['a', 'b'], { 'Sec-WebSocket-Protocol': 'b' }],
  'a subprotocol under a lower-case name': [['a', 'b'], { 'sec-websocket-protocol': 'b' }],
  'a subprotocol that was not offered': [['a'], { 'Sec-WebSocket-Protocol': 'b' }],
  'a subprotocol in another case': [['a'], { 'Sec-WebSocket-Protocol': 'A' }],
  'a subprotocol when none was offered': [[], { 'Sec-WebSocket-Protocol': 'a' }],
  'two subprotocols': [['a', 'b'], { 'Sec-WebSocket-Protocol': 'a, b' }],
  'no subprotocol when some were offered': [['a'], { 'Sec-WebSocket-Protocol': '' }],
  'an extension': [[], { 'Sec-WebSocket-Extensions': 'permessage-deflate' }],
  'a wrong accept key': [[], { 'Sec-WebSocket-Accept': 'wrong' }],
  'a wrong Upgrade header': [[], { Upgrade: 'h2c' }],
  'an Upgrade header in another case': [[], { Upgrade: 'WebSocket' }],
  'a wrong Connection header': [[], { Connection: 'keep-alive' }],
}).map(([name, [protocols, headers]]) => [
  `the server answers with ${name}`,
  async ({ log, connect }) => {
    const { socket, server } = connect(protocols);
    await server.respond(101, headers);
    log(socket.readyState, socket.protocol, socket.extensions);
  },
]);

export const handshakes = {
  ...Object.fromEntries([...refusals, ...answers]),

  async 'any iterable or string is offered as subprotocols'({ log, open }) {
    const generated = (function* () {
      yield* ['x', 'y'];
    })();
    for (const offer of [
      undefined,
      [],
      'a',
      ['b', 'a'],
      new Set(['a', 1]),
      generated,
      null,
      7,
      "!#$%&'*+-.^_`|~",
    ]) {
      const { socket, server } = await open(offer);
      const headers = await server.headers();
      log(headers['sec-websocket-protocol']?.split(/, ?/), socket.protocol);
    }
  },

  async 'the request asks for version 13 with a 16-byte key'({ log, open }) {
    const headers = await (await open()).server.headers();
    log(
      headers.upgrade,
      headers['sec-websocket-version'],
      atob(headers['sec-websocket-key']).length,
    );
  },

  async 'protocol is set by open and kept after close'({ log, connect }) {
    const { socket, server } = connect('chat');
    socket.onopen = () => log(socket.protocol);
    log(socket.protocol);
    await server.respond();
    await server.close(1000);
    log(socket.protocol);
  },

  async 'the network drops during the handshake'({ connect }) {
    await connect().server.drop();
  },

  async 'close() while connecting fails the connection later'({ log, connect }) {
    const { socket, server } = connect();
    log(socket.close(3000, 'unused'), socket.readyState);
    socket.close();
    await server.answerClose();
  },

  async 'send and close are harmless inside the error listener'({ log, attempt, connect }) {
    const { socket, server } = connect();
    socket.onerror = () =>
      log(
        attempt(() => socket.send('a')),
        attempt(() => socket.close()),
        socket.readyState,
      );
    await server.respond(500);
  },

  async 'a socket made inside a close listener is independent'({ log, connect }) {
    const first = connect();
    let second;
    first.socket.onclose = () => (second = connect());
    await first.server.respond(503);
    await second.server.respond();
    log(first.socket.readyState, second.socket.readyState);
  },
};
