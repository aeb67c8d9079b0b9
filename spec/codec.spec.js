import { flushServers, install, serve, uninstall } from 'ws-double';
import { expectLater, insist, thrownBy, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

/** Encodes `{ x, y }` as three bytes, of which the first is 1. */
const points = {
  encode({ x, y }) {
    if (x > 255) throw new RangeError('x is too large');
    return Uint8Array.of(1, x, y);
  },
  decode(data) {
    if (data[0] > 2) throw new Error(`Unknown tag ${data[0]}`);
    return data[0] === 1 ? { x: data[1], y: data[2] } : undefined;
  },
};

describe("the codec 'json'", () => {
  useFake({ codec: 'json' });

  it('gives the hook message a value', () => {
    const heard = [];
    serve(URL, { message: (message) => heard.push(message) });
    const socket = connect();
    flushServers();
    socket.send('{"id":1}');
    flushServers();
    expect(heard).toEqual([{ id: 1 }]);
  });

  it('gives nextMessage() a value', async () => {
    const socket = open();
    const next = socket.nextMessage();
    socket.send('{"id":1}');
    expect(await next).toEqual({ id: 1 });
  });

  it('gives sentMessages() values, falsy ones too, and plain text as it is', () => {
    const socket = open();
    for (const text of ['{"id":1}', 'null', '0', 'false', 'ping', '']) socket.send(text);
    expect(socket.sentMessages()).toEqual([{ id: 1 }, null, 0, false, 'ping', '']);
  });

  it('gives bytes as they are', () => {
    const socket = open();
    socket.send(Uint8Array.of(49));
    expect([...socket.sentMessages()[0]]).toEqual([49]);
  });

  it('gives each reader a value of its own', () => {
    const socket = open();
    socket.send('{"id":1}');
    socket.sentMessages()[0].id = 2;
    expect(socket).toHaveSent({ id: 1 });
  });

  it('encodes what emitMessage() is given, except text', () => {
    const socket = open();
    for (const message of [{ id: 1 }, [1], 0, null, 'pong']) socket.emitMessage(message);
    expect(socket.events).toEqual(['{"id":1}', '[1]', '0', 'null', 'pong']);
  });

  it('encodes a broadcast', () => {
    const server = serve(URL);
    const socket = connect();
    flushServers();
    server.broadcast({ id: 1 });
    expect(socket.events).toEqual(['open', '{"id":1}']);
  });

  it('keeps the transcript raw', () => {
    const socket = open();
    socket.send('{"id":1}');
    expect(socket.transcript().at(-1)).toEqual({ type: 'sent', data: '{"id":1}' });
  });

  it('matches a string with the value that nextMessage() would give', () => {
    const socket = open();
    socket.send('"hello"');
    expect(socket).toHaveSent('hello');
    expect(socket).not.toHaveSent('hell');
  });

  it('refuses a value with no JSON form', () => {
    const socket = open();
    expect(thrownBy(() => socket.emitMessage(undefined)).message).toMatch(
      /emitMessage\(\).*has no JSON form/,
    );
    expect(thrownBy(() => socket.emitMessage({ id: 1n })).message).toMatch(
      /has no JSON form \(TypeError/,
    );
  });

  it("is overridden by a server's codec, on that server's connections alone", () => {
    serve(URL, { codec: points });
    const served = connect();
    const other = open('wss://example.test/other');
    flushServers();
    served.send(Uint8Array.of(1, 5, 6));
    other.send('{"id":1}');
    expect(served.sentMessages()).toEqual([{ x: 5, y: 6 }]);
    expect(other.sentMessages()).toEqual([{ id: 1 }]);
  });
});

describe('a codec of two functions', () => {
  afterEach(() => uninstall());

  function openWith(codec) {
    install({ codec });
    return Object.assign(open(), { binaryType: 'arraybuffer' });
  }

  it('decodes text as a string, and any bytes as a Uint8Array', () => {
    const socket = openWith({
      encode: String,
      decode: (data) => (data instanceof Uint8Array ? [...data] : typeof data),
    });
    socket.send('text');
    socket.send(Uint8Array.of(1, 2).buffer);
    socket.send(new DataView(Uint8Array.of(1, 2, 3).buffer, 1));
    expect(socket.sentMessages()).toEqual(['string', [1, 2], [2, 3]]);
  });

  it('gives a message as it is if decode throws or returns undefined', () => {
    const socket = openWith(points);
    socket.send(Uint8Array.of(9));
    socket.send(Uint8Array.of(2));
    expect(socket.sentMessages().map((bytes) => [...bytes])).toEqual([[9], [2]]);
  });

  it('encodes a value, and sends bytes as they are', () => {
    const socket = openWith(points);
    socket.emitMessage({ x: 5, y: 6 });
    socket.emitMessage(Uint8Array.of(7));
    expect(socket.events.map((data) => [...new Uint8Array(data)])).toEqual([[1, 5, 6], [7]]);
  });

  it('calls its functions as methods', () => {
    const socket = openWith({
      prefix: 'value ',
      encode(value) {
        return this.prefix + value;
      },
      decode(text) {
        return Number(text.slice(this.prefix.length));
      },
    });
    socket.emitMessage(1);
    socket.send('value 2');
    expect(socket.events).toEqual(['value 1']);
    expect(socket).toHaveSent(2);
  });

  it('throws to the test when encode throws, and changes nothing', () => {
    const socket = openWith(points);
    const before = socket.transcript();
    const error = thrownBy(() => socket.emitMessage({ x: 256, y: 0 }));
    expect(error.message).toMatch(
      /emitMessage\(\) on wss:.*encode threw for .*256.*x is too large/,
    );
    expect(error.cause).toBeInstanceOf(RangeError);
    expect(socket.transcript()).toEqual(before);
  });

  it('refuses an encode that returns no message', () => {
    const socket = openWith({ ...points, encode: (value) => value });
    expect(thrownBy(() => socket.emitMessage({})).message).toMatch(/must return a string or bytes/);
  });

  it('lets matchers compare values', async () => {
    const socket = openWith(points);
    socket.send(Uint8Array.of(1, 5, 6));
    expect(socket).toHaveSent({ x: 5, y: 6 });
    expect(socket).not.toHaveSent({ x: 5, y: 7 });
    socket.send(new Blob([Uint8Array.of(1, 7, 8)]));
    await expectLater(socket).toEventuallySend({ x: 7, y: 8 });
  });

  it('shows in a failure what was sent, what was emitted, and what could not be decoded', () => {
    const socket = openWith(points);
    socket.send(Uint8Array.of(1, 5, 6));
    socket.send(Uint8Array.of(9));
    socket.emitMessage({ x: 5, y: 6, note: 'known only to encode' });
    const { message } = thrownBy(() => insist(socket).toBeClosed());
    expect(message).toContain('sent     {"x":5,"y":6} (3 bytes)');
    expect(message).toContain("as the codec's decode threw 'Unknown tag 9'");
    expect(message).toContain('received {"x":5,"y":6,"note":"known only to encode"} (3 bytes)');
  });

  it('says in a failure that decode is async', () => {
    const socket = openWith({ ...points, decode: async () => ({}) });
    socket.send(Uint8Array.of(1));
    expect(thrownBy(() => insist(socket).toHaveSent({})).message).toContain('not a promise');
  });
});

describe('the option codec', () => {
  afterEach(() => uninstall());

  for (const codec of ['JSON', JSON, null, { decode() {} }]) {
    it(`refuses ${String(codec)}`, () => {
      const problem = /the option 'codec' must be 'json', or an object with the functions/;
      expect(thrownBy(() => install({ codec })).message).toMatch(problem);
      install();
      expect(thrownBy(() => serve(URL, { codec })).message).toMatch(problem);
    });
  }

  it('is refused together with decode, and installs nothing', () => {
    expect(thrownBy(() => install({ codec: 'json', decode() {} })).message).toMatch(
      /cannot be given together/,
    );
    expect(() => install()).not.toThrow();
  });

  it('is not implied by decode, which leaves sentMessages() raw', () => {
    install({ decode: points.decode });
    const socket = open();
    socket.send(Uint8Array.of(1, 5, 6));
    expect([...socket.sentMessages()[0]]).toEqual([1, 5, 6]);
  });
});
