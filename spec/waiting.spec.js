import { connections, install, serve, uninstall, withMock } from 'ws-double';
import { clocks, expectLater, pause, rejectionOf, thrownBy, useFake } from './support/runner.js';
import { connect, open } from './support/sockets.js';

describe('waiting', () => {
  useFake();

  it('for a connection hands out each once, across views, early or late', async () => {
    const first = connect('ws://a.test/x');
    const waits = [connections('/y').next(), connections().next(), connections().next()];
    const [second, third] = [connect('ws://a.test/x'), connect('ws://a.test/y')];
    const found = await Promise.all(waits);
    [third, first, second].forEach((socket, index) => expect(found[index]).toBe(socket));
  });

  it('for a connection times out with the URLs that were opened, and then takes none', async () => {
    connect('ws://a.test/other');
    function theCallersFunction() {
      return connections('/chat').next({ timeout: 5 });
    }
    const error = await rejectionOf(theCallersFunction());
    expect(error.message).toMatch(/after 5 ms.*'\/chat'[^]*ws:\/\/a.test\/other \(CONNECTING\)/);
    expect(error.stack).toContain('theCallersFunction');
    const socket = connect();
    expect(await connections('/chat').next()).toBe(socket);
  });

  it('for a message hands out each once, and what was sent before a close', async () => {
    const socket = connect();
    const waits = [socket.nextMessage(), socket.nextMessage()];
    socket.openHandshake().respond();
    for (const text of ['a', '', 'c']) socket.send(text);
    socket.drop();
    expect(await Promise.all([...waits, socket.nextMessage()])).toEqual(['a', '', 'c']);
    expect((await rejectionOf(socket.nextMessage({ timeout: Infinity }))).message).toContain(
      'was closed',
    );
  });

  it('for a message starts again after clearSent()', async () => {
    const socket = open();
    socket.send('a');
    await socket.nextMessage();
    socket.send('b');
    socket.clearSent();
    socket.send('c');
    expect(await socket.nextMessage()).toBe('c');
  });

  it('for a message ends when the socket closes or the time is up', async () => {
    const socket = open();
    socket.send('earlier');
    await socket.nextMessage();
    const timedOut = await rejectionOf(socket.nextMessage({ timeout: 5 }));
    expect(timedOut.message).toMatch(/nextMessage\(\) on wss:.*after 5 ms[^]*sent +'earlier'/);
    const cut = socket.nextMessage({ timeout: Infinity });
    socket.emitClose(1001);
    expect((await rejectionOf(cut)).message).toMatch(/was closed[^]*close +1001/);
  });

  it('with toEventuallySend sees the past, the future and the inside of a Blob', async () => {
    const socket = open();
    socket.send('past');
    await expectLater(socket).toEventuallySend('past');
    setTimeout(() => [socket.send('{"a":1}'), socket.send(new Blob(['a'])), socket.close()], 5);
    await expectLater(socket).toEventuallySend({ a: 1 });
    await expectLater(socket).toEventuallySend(Uint8Array.of(97));
    await expectLater(socket).not.toEventuallySend(Uint8Array.of(98));
    await expectLater(open()).not.toEventuallySend('never', { timeout: 5 });
  });

  it('refuses bad options', () => {
    for (const wait of [(it) => connections().next(it), (it) => open().nextMessage(it)]) {
      expect(thrownBy(() => wait({ timeout: '5' })).message).toContain('must be a number');
      expect(thrownBy(() => wait({ timout: 5 })).message).toContain("unknown option 'timout'");
      expect(thrownBy(() => wait(5)).message).toContain('must be an object');
    }
  });

  for (const [name, clock] of Object.entries(clocks)) {
    it(`runs on the real clock, beside the ${name} fake one`, async () => {
      clock.start();
      try {
        serve('*', { message: (data, connection) => connection.emitMessage(data) });
        const socket = connect();
        socket.onopen = () => socket.send('a');
        const wait = socket.nextMessage();
        clock.advance(60_000);
        expect(await wait).toBe('a');
        expect((await rejectionOf(socket.nextMessage({ timeout: 5 }))).message).toContain(
          'timed out',
        );
      } finally {
        clock.stop();
      }
    });
  }
});

describe('a wait', () => {
  it('takes its default time limit from install()', async () => {
    const error = await rejectionOf(withMock(() => connections().next(), { timeout: 3 }));
    expect(error.message).toContain('after 3 ms');
  });

  it('is cut by uninstall(), and rejects only for those who await it', async () => {
    install({ timeout: 5 });
    const socket = open();
    connections('/none').next({ timeout: 0 });
    await pause();
    socket.nextMessage();
    const awaited = connections('/none').next();
    uninstall();
    await pause();
    expect((await rejectionOf(awaited)).message).toContain('uninstall() was called first');
  });
});
