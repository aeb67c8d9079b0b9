import { createRequire } from 'node:module';
import { connections, install, uninstall } from 'ws-double';
import { relay } from 'ws-double/traffic';
import { thrownBy, until } from '../support/runner.js';
import { connect, URL } from '../support/sockets.js';

// By path: under jsdom the package's name leads to a stub.
const { WebSocketServer } = createRequire(`${process.cwd()}/package.json`)(
  './node_modules/ws/index.js',
);

describe('a relay', () => {
  let real, to;
  beforeEach(async () => {
    real = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    real.on('connection', (socket, { url }) =>
      socket.on('message', (data) => socket.send(`${url} ${data}`)),
    );
    await new Promise((resolve) => real.on('listening', resolve));
    to = `ws://127.0.0.1:${real.address().port}`;
    // With the option, so that it is seen not to catch the relay's own socket.
    install({ node: true });
  });
  afterEach(async () => {
    uninstall();
    await until(() => real.clients.size === 0);
    real.close();
  });

  it('dials elsewhere, changes and holds back messages, and allows calls by hand', async () => {
    relay(URL, {
      to: ({ pathname }) => to + pathname,
      sent: (data) => (data === 'held' ? null : undefined),
      received: (data) => data.toUpperCase(),
    });
    const socket = connect();
    await until(() => socket.readyState === WebSocket.OPEN);
    socket.emitMessage('by hand');
    socket.send('held');
    socket.send('a');
    await until(() => socket.events.length === 3);
    expect([socket.events, connections().count()]).toEqual([['open', 'by hand', '/CHAT A'], 1]);
  });

  it('ends the real socket when the test drops the fake one', async () => {
    relay(URL, { to });
    const socket = connect();
    await until(() => socket.readyState === WebSocket.OPEN);
    expect(real.clients.size).toBe(1);
    socket.drop();
    await until(() => real.clients.size === 0);
  });

  it('closes uncleanly when the real server cuts the connection', async () => {
    relay(URL, { to });
    const socket = connect();
    await until(() => socket.readyState === WebSocket.OPEN);
    for (const client of real.clients) client.terminate();
    await until(() => socket.readyState === WebSocket.CLOSED);
    expect(socket).toBeClosed({ code: 1006, wasClean: false });
  });

  it('refuses bad options', () => {
    expect(thrownBy(() => relay(URL, { to: 'ftp://example.test' })).message).toContain(
      "'to' must be",
    );
  });
});
