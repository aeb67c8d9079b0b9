import fc from 'fast-check';
import { connections, flushServers, install, reset, serve, uninstall, withMock } from 'ws-double';
import { clocks, pause, thrownBy, until, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

/** An echo server that writes down what it hears, and an open socket to it. */
function served() {
  const heard = [];
  const server = serve(URL, {
    message: (data, connection) => (heard.push(data), connection.emitMessage(data)),
    close: () => heard.push('close'),
  });
  const socket = open();
  flushServers();
  return { server, socket, heard };
}

describe('a stalled link', () => {
  useFake();

  it('keeps messages and the close from the server until resume()', async () => {
    const { socket, heard } = served();
    socket.stall();
    socket.send('ping');
    socket.close(4000);
    await pause();
    expect([heard, socket.bufferedAmount, socket.sentMessages()]).toEqual([[], 4, ['ping']]);
    expect(socket).toBeClosing();
    socket.resume();
    flushServers();
    expect([heard, socket.events]).toEqual([['ping', 'close'], ['close 4000']]);
  });

  it('still opens, and delivers what the server sends', () => {
    serve(URL, { open: (connection) => connection.emitMessage('hello') });
    const socket = connect();
    socket.stall();
    flushServers();
    expect(socket.events).toEqual(['open', 'hello']);
  });

  it('lets through as many bytes as resume() is given, and no close behind them', () => {
    const { socket, heard } = served();
    socket.stall();
    for (const data of ['ééé', 'bb']) socket.send(data);
    socket.close();
    const seen = [0, 5, 1, 2].map((bytes) => {
      socket.resume(bytes);
      flushServers();
      return `${socket.bufferedAmount} ${heard}`;
    });
    expect(seen).toEqual(['8 ', '3 ', '2 ééé', '0 ééé,bb']);
    expect(socket).toBeClosing();
  });

  it('keeps no credit for later sends', async () => {
    const { socket, heard } = served();
    socket.stall();
    socket.resume(100);
    socket.send('abc');
    await pause();
    expect([heard, socket.bufferedAmount]).toEqual([[], 3]);
  });

  it('refuses a bad number, and takes an event for none', () => {
    const socket = open();
    socket.stall();
    socket.send('abc');
    for (const bytes of [-1, NaN, Infinity]) {
      expect(thrownBy(() => socket.resume(bytes)).message).toMatch(/resume\(\) on .*0 or more/);
    }
    expect(socket.bufferedAmount).toBe(3);
    socket.addEventListener('message', socket.resume);
    socket.emitMessage('go');
    expect(socket.bufferedAmount).toBe(0);
  });

  it('loses what it holds to drop() and goOffline()', () => {
    for (const end of [({ socket }) => socket.drop(), ({ server }) => server.goOffline()]) {
      const given = served();
      given.socket.stall();
      given.socket.send('lost');
      end(given);
      given.socket.resume();
      flushServers();
      expect(given.heard).toEqual(['close']);
    }
  });
});

describe('a silent link', () => {
  useFake();

  it('moves nothing either way, and then all of it in order', async () => {
    const { socket, heard } = served();
    const bytes = Uint8Array.of(1);
    socket.binaryType = 'arraybuffer';
    socket.silence();
    socket.send('up');
    socket.emitMessage(bytes);
    bytes[0] = 2;
    socket.emitClose(1000);
    await pause();
    expect([heard, socket.events, socket.bufferedAmount]).toEqual([[], [], 2]);
    expect(socket).toBeOpen();
    socket.resume();
    expect([new Uint8Array(socket.events[0])[0], socket.events[1]]).toEqual([1, 'close 1000']);
    flushServers();
    expect(heard).toEqual(['up', 'close']);
  });

  it('loses it all to drop(), a close that was on its way included', () => {
    const { socket, heard } = served();
    socket.send('up');
    socket.silence();
    socket.emitMessage('down');
    socket.emitClose(1000);
    socket.drop();
    flushServers();
    expect([heard, socket.events]).toEqual([['close'], ['close 1006']]);
    expect(thrownBy(() => socket.silence()).message).toContain('already closed');
  });

  it('holds the handshake, which the application can still give up', () => {
    serve(URL);
    const [patient, hasty] = [connect(), connect()];
    for (const socket of [patient, hasty]) socket.silence();
    flushServers();
    hasty.close();
    expect([patient.events, hasty.events]).toEqual([[], []]);
    patient.resume();
    flushServers();
    expect([patient.events, hasty.events]).toEqual([['open'], ['error', 'close 1006']]);
  });

  it('is dropped by reset()', () => {
    const socket = open();
    socket.silence();
    reset();
    expect(socket.events).toEqual(['close 1006']);
  });
});

describe('whatever is done to a link,', () => {
  const action = fc.oneof(
    fc.tuple(fc.constant('send'), fc.integer({ min: 1, max: 9 })),
    fc.tuple(fc.constant('resume'), fc.option(fc.nat(12), { nil: undefined })),
    fc.tuple(fc.constantFrom('stall', 'silence', 'settle')),
  );

  it('the server has heard just the messages whose bytes have left, in order', async () => {
    const check = async (actions) => {
      const { socket, heard } = served();
      let isSilent = false;
      for (const [name, number] of [...actions, ['resume'], ['settle']]) {
        if (name === 'send') socket.send(`${socket.sentMessages().length % 10}`.repeat(number));
        else if (name !== 'settle') socket[name](number);
        if (name === 'silence' || name === 'resume') isSilent = name === 'silence';
        if (name !== 'settle' || isSilent) continue;
        await null;
        flushServers();
        let left = socket.sentMessages().join('').length - socket.bufferedAmount;
        expect(heard).toEqual(socket.sentMessages().filter(({ length }) => (left -= length) >= 0));
      }
      expect(socket.events).toEqual(socket.sentMessages());
    };
    const property = fc.asyncProperty(fc.array(action, { maxLength: 20 }), (actions) =>
      withMock(() => check(actions)),
    );
    await fc.assert(property, { seed: 6455, numRuns: 200 });
  });
});

describe('latency', () => {
  for (const [name, clock] of Object.entries(clocks)) {
    describe(`on the ${name} clock`, () => {
      beforeEach(() => (install({ latency: 50 }), clock.start()));
      afterEach(() => (uninstall(), clock.stop()));

      /** The socket's events just before so many milliseconds have passed, and then. */
      const around = (socket, milliseconds) =>
        [milliseconds - 1, 1].map((part) => (clock.advance(part), socket.events.join()));

      it('makes a round trip of a handshake, an echo and a close', () => {
        serve(URL, { message: (data, connection) => connection.emitMessage(data) });
        const socket = connect();
        expect(around(socket, 100)).toEqual(['', 'open']);
        socket.send('a');
        expect(socket).toHaveSent('a');
        expect(around(socket, 100)).toEqual(['open', 'open,a']);
        socket.close(1000);
        expect(around(socket, 100)).toEqual(['open,a', 'open,a,close 1000']);
      });

      it('delays a call by hand one way', () => {
        const socket = open();
        socket.emitMessage('a');
        expect(around(socket, 50)).toEqual(['', 'open,a']);
        socket.drop();
        expect(around(socket, 50)).toEqual(['open,a', 'open,a,close 1006']);
      });

      it('does not delay reset(), or the end of a socket that is closed while it connects', () => {
        serve(URL);
        const [hasty, other] = [connect(), connect()];
        hasty.close();
        flushServers();
        expect(hasty).toBeClosed();
        reset();
        expect(other).toBeClosed();
        expect(clock.count?.() ?? 0).toBe(0);
      });
    });
  }

  it('passes on the real clock too', () =>
    withMock(
      async () => {
        const socket = open();
        flushServers();
        expect(socket).toBeConnecting();
        await until(() => socket.readyState === WebSocket.OPEN);
      },
      { latency: 5 },
    ));

  it('must be a time', () => {
    for (const latency of [-1, NaN, Infinity, '5']) {
      expect(thrownBy(() => install({ latency })).message).toContain("'latency' must be");
    }
    expect(thrownBy(() => connections().next()).message).toContain('not installed');
  });
});
