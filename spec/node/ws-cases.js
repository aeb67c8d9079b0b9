// What a program does with the client of `ws`. Each runs on the real one, on the fake and on the stand-in.
import { pause, until } from '../support/runner.js';

const closed = (socket) => until(() => socket.readyState === socket.CLOSED).then(() => pause(5));

export const WS_CASES = {
  async 'its constants and first state'({ WebSocket, connect, log }) {
    const { socket, server } = connect();
    for (const name of ['CONNECTING', 'OPEN', 'CLOSING', 'CLOSED']) {
      log(WebSocket[name], socket[name]);
    }
    log(WebSocket.name, socket instanceof WebSocket);
    log(socket.readyState, socket.protocol, socket.extensions, socket.bufferedAmount);
    log(socket.binaryType, socket.onopen, new URL(socket.url).protocol);
    await server.respond();
  },

  'bad arguments to the constructor'({ WebSocket, url, attempt, log }) {
    const lists = [
      ['nonsense'],
      ['ftp://127.0.0.1/'],
      [`${url}#a`],
      [url, ['a', 'a']],
      [url, 'a b'],
      [url, [1]],
    ];
    for (const args of lists) log(attempt(() => new WebSocket(...args)));
  },

  async 'headers, origin and auth'({ connect, log }) {
    const options = {
      headers: { 'X-Key': '7', 'X-Count': 2 },
      origin: 'https://example.test',
      auth: 'a:é',
    };
    for (const args of [[options], [['p', 'q'], options], [undefined, options]]) {
      const { socket, server } = connect(...args);
      const headers = await server.headers();
      log(
        ...['x-key', 'x-count', 'origin', 'authorization', 'sec-websocket-protocol'].map(
          (name) => headers[name],
        ),
      );
      await server.respond();
      log(socket.protocol);
    }
  },

  async 'the upgrade event'({ connect, log }) {
    const { socket, server } = connect();
    socket.on('upgrade', ({ statusCode, headers }) =>
      log(socket.readyState, statusCode, headers['x-node']),
    );
    await server.respond(101, { 'X-Node': 'b' });
  },

  async 'a refused handshake'({ connect }) {
    const { socket, server } = connect();
    await server.respond(401);
    await closed(socket);
  },

  async 'a subprotocol that was not offered, or none'({ connect }) {
    for (const chosen of ['other', '']) {
      const { socket, server } = connect('a');
      await server.respond(101, { 'Sec-WebSocket-Protocol': chosen });
      await closed(socket);
    }
  },

  async 'unexpected-response'({ connect, log }) {
    const { socket, server } = connect();
    socket.on('unexpected-response', (request, response) => {
      log(socket.readyState, request.method, response.statusCode, response.headers['retry-after']);
      socket.terminate();
    });
    await server.respond(429, { 'Retry-After': '3' });
    await closed(socket);
  },

  async 'text and binary messages, by binaryType'({ open, log }) {
    const { socket, server } = await open();
    for (const type of ['nodebuffer', 'arraybuffer', 'fragments', 'blob', 'other']) {
      socket.binaryType = type;
      log(socket.binaryType);
      await server.send('é', '', [1, 2]);
    }
  },

  async 'on, once and off'({ open, log }) {
    const { socket, server } = await open();
    function listener(data) {
      log('on', this === socket, data);
    }
    socket.on('message', listener).once('message', (data) => log('once', data));
    await server.send('a', 'b');
    socket.off('message', listener);
    await server.send('c');
    log(socket.listenerCount('message'));
  },

  async 'browser-style handlers and listeners'({ connect, log }) {
    const { socket, server } = connect();
    const note = ({ type, target, data, code, reason, wasClean }) =>
      log(type, target === socket, data, code, reason, wasClean);
    socket.onopen = socket.onclose = note;
    socket.onmessage = () => log('replaced');
    socket.onmessage = note;
    socket.addEventListener('message', note);
    socket.addEventListener('message', note);
    socket.addEventListener('message', { handleEvent: note }, { once: true });
    log(socket.onmessage === note);
    await server.respond();
    await server.send('text', [1]);
    socket.removeEventListener('message', note);
    await server.send('handler alone');
    socket.onmessage = null;
    await server.send('nobody');
    await server.close(4000, 'bye');
  },

  async 'a browser-style error'({ connect, log }) {
    const { socket, server } = connect();
    socket.onerror = ({ type, message, error }) => log(type, message, error instanceof Error);
    socket.onclose = ({ code, wasClean }) => log(code, wasClean);
    await server.respond(503);
    await closed(socket);
  },

  async 'what send() accepts'({ open, log }) {
    const { socket, server } = await open();
    const bytes = Uint8Array.of(1, 2, 3);
    const list = [
      'é',
      '',
      42,
      Buffer.from('ab'),
      bytes.subarray(1),
      bytes.buffer,
      [4, 5],
      null,
      undefined,
    ];
    for (const data of list) socket.send(data);
    socket.send('as bytes', { binary: true });
    socket.send(Buffer.from('as text'), { binary: false });
    socket.send('one ', { fin: false });
    socket.send('message');
    log(await server.received());
  },

  async 'send() and its callback, in each state'({ connect, attempt, log }) {
    const { socket, server } = connect();
    const send = (...args) =>
      new Promise((resolve) => socket.send(...args, (error) => resolve(error || 'sent')));
    log(
      attempt(() => socket.send('early')),
      attempt(() => socket.ping()),
    );
    await server.respond();
    log(await send('a'), await send('b', { compress: false }));
    socket.close();
    log(await send('closing'));
    await server.answerClose();
    log(
      await send('closed'),
      attempt(() => socket.send('no callback')),
    );
  },

  async 'ping and pong, both ways'({ open, attempt, log }) {
    const { socket, server } = await open();
    const next = (event) => new Promise((resolve) => socket.once(event, resolve));
    socket.ping('hello');
    log(await next('pong'));
    socket.ping();
    log(await next('pong'));
    const pinged = next('ping');
    await server.ping('there');
    log(await pinged);
    await new Promise((resolve) => socket.pong('unasked', resolve));
    log(attempt(() => socket.ping('x'.repeat(126))));
    log(await server.controlFrames());
  },

  ...Object.fromEntries(
    [[], [1000], [1001, 'é'], [4000, Buffer.from('bytes')]].map((args) => [
      `close(${args})`,
      async ({ open, log }) => {
        const { socket, server } = await open();
        socket.close(...args);
        log(socket.readyState, await server.closeFrame());
        await server.answerClose();
      },
    ]),
  ),

  async 'bad arguments to close()'({ open, attempt, log }) {
    for (const args of [[1005], [2000], ['1000'], [1000, 'x'.repeat(124)]]) {
      const { socket } = await open();
      log(attempt(() => socket.close(...args)));
    }
  },

  async 'close() while connecting'({ connect, log }) {
    const { socket, server } = connect();
    socket.close();
    log(socket.readyState);
    await server.answerClose();
  },

  async 'terminate(), while connecting and when open'({ connect, open, log }) {
    for (const begin of [connect, open]) {
      const { socket } = await begin();
      socket.terminate();
      log(socket.readyState);
      await closed(socket);
      socket.terminate();
    }
  },

  async 'close() while connecting, with no answer'({ connect }) {
    const { socket } = connect();
    socket.close();
    await closed(socket);
  },

  async handshakeTimeout({ connect }) {
    await closed(connect({ handshakeTimeout: 30 }).socket);
  },

  async maxPayload({ connect }) {
    const { socket, server } = connect({ maxPayload: 3 });
    await server.respond();
    await server.send('abc', 'abcd');
    await closed(socket);
  },

  async 'each form of length'({ open, log }) {
    const { socket, server } = await open();
    const messages = [125, 126, 65_535, 65_536].map((length) => 'x'.repeat(length));
    for (const message of messages) socket.send(message);
    log((await server.received()).map(({ length }) => length));
    for (const message of messages) await server.send(message);
  },

  async 'set-cookie, _socket and bad headers'({ WebSocket, url, connect, attempt, log }) {
    for (const headers of [{ 'a b': '1' }, { a: '1\r\nb: 2' }]) {
      log(attempt(() => new WebSocket(url, { headers })));
    }
    const { socket, server } = connect();
    socket.on('upgrade', ({ headers }) => log(headers['set-cookie']));
    log(socket._socket);
    await server.respond(101, { 'Set-Cookie': 'a=1' });
    log(socket._socket.setKeepAlive(true) === socket._socket);
  },

  async "the server's close, and a cut"({ open }) {
    await (await open()).server.close(1001, 'going');
    await (await open()).server.close(1005);
    await (await open()).server.drop();
  },
};
