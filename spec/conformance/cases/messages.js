export const messages = {
  async 'text arrives whole and in order'({ open }) {
    await (await open()).server.send('a', '', 'é€😀', '\0', '\ufeffmark', '{"a":1}');
  },

  async 'binary arrives as binaryType says at delivery'({ open }) {
    const { socket, server } = await open();
    await server.send([1, 2], []);
    socket.binaryType = 'arraybuffer';
    await server.send([3, 255], []);
    socket.binaryType = 'blob';
    await server.send([4], 'text');
  },

  async 'a message after close() is not delivered'({ open }) {
    const { socket, server } = await open();
    socket.onmessage = () => socket.close();
    await server.send('first', 'second');
    await server.answerClose();
  },

  async 'send() while connecting throws, and changes nothing'({ log, attempt, connect }) {
    const { socket, server } = connect();
    log(
      attempt(() => socket.send('a')),
      attempt(() => socket.send()),
      attempt(() => socket.send(Symbol())),
    );
    log(socket.bufferedAmount);
    await server.respond();
    log(await server.received());
  },

  async 'other values are sent as text'({ log, attempt, open }) {
    const { socket, server } = await open();
    const named = { toString: () => 'string', valueOf: () => 'value' };
    for (const value of [
      '',
      42,
      null,
      undefined,
      true,
      10n,
      {},
      [1, [2]],
      named,
      socket,
      new Error('e'),
    ]) {
      socket.send(value);
    }
    socket.send('one', 'two');
    for (const value of [Symbol(), Object.create(null)]) log(attempt(() => socket.send(value)));
    log(
      attempt(() => socket.send()),
      await server.received(),
    );
  },

  async 'an object that only claims to be binary is sent as text'({ log, open }) {
    const { socket, server } = await open();
    for (const tag of ['ArrayBuffer', 'Uint8Array', 'Blob']) {
      socket.send({ [Symbol.toStringTag]: tag });
    }
    log(await server.received());
  },

  async 'a lone surrogate is sent as U+FFFD'({ log, open }) {
    const { socket, server } = await open();
    for (const text of ['\ud800', 'a\udc00b', '\udc00\ud800', '😀\ud83d']) socket.send(text);
    log(socket.bufferedAmount, await server.received());
  },

  async 'a view sends only its bytes'({ log, open }) {
    const { socket, server } = await open();
    const { buffer } = Uint8Array.from({ length: 16 }, (_, index) => index);
    const views = [
      Int8Array,
      Uint8ClampedArray,
      Uint16Array,
      Float32Array,
      BigInt64Array,
      DataView,
    ];
    for (const View of views) socket.send(new View(buffer, 8, 1));
    for (const data of [buffer, new ArrayBuffer(0), new Uint8Array(buffer, 4, 0)]) {
      socket.send(data);
    }
    log(socket.bufferedAmount, await server.received());
  },

  async 'bytes are sent as they were at the call'({ log, open }) {
    const { socket, server } = await open();
    const bytes = Uint8Array.of(1, 2);
    for (const data of [bytes, bytes.buffer, new DataView(bytes.buffer)]) socket.send(data);
    bytes.fill(9);
    log(await server.received());
  },

  async 'a view of a subclass is sent without constructing the subclass'({ log, open }) {
    const { socket, server } = await open();
    class Packet extends Uint8Array {
      constructor(kind) {
        super([kind, 0xff, 0xfe]);
        log('constructed');
      }
    }
    class Reader extends DataView {
      constructor() {
        super(Uint8Array.of(5, 6).buffer);
        log('constructed');
      }
    }
    socket.send(new Packet(7));
    socket.send(new Reader());
    log(await server.received());
  },

  async 'a resizable buffer is refused'({ log, attempt, open }) {
    const { socket } = await open();
    const buffer = new ArrayBuffer(1, { maxByteLength: 2 });
    log(
      attempt(() => socket.send(buffer)),
      attempt(() => socket.send(new Uint8Array(buffer))),
    );
  },

  async 'a Blob keeps its place among the messages'({ realm, log, open }) {
    const { socket, server } = await open();
    for (const data of [
      'a',
      new realm.Blob(['é'], { type: 'text/plain' }),
      new realm.Blob([]),
      'b',
    ]) {
      socket.send(data);
    }
    log(socket.bufferedAmount, await server.received());
  },

  async 'bufferedAmount rises at once by the UTF-8 length, and drains later'({ log, open }) {
    const { socket, server } = await open();
    log(
      ['a', 'é', '€', '😀', '', 'x'.repeat(70_000)].map(
        (text) => (socket.send(text), socket.bufferedAmount),
      ),
    );
    log((await server.received()).length, socket.bufferedAmount);
  },

  async 'send() while closing or closed only counts its bytes'({ realm, log, attempt, open }) {
    const { socket, server } = await open();
    socket.close();
    log(
      attempt(() => socket.send('é')),
      socket.bufferedAmount,
    );
    await server.answerClose();
    for (const data of ['abc', new Uint8Array(4), new realm.Blob(['12345'])]) socket.send(data);
    log(await server.received(), socket.bufferedAmount);
  },

  async 'what is sent before close() still arrives'({ log, connect }) {
    const { socket, server } = connect();
    socket.onopen = () => {
      socket.send('last words');
      socket.close(1000);
      log(socket.bufferedAmount);
    };
    await server.respond();
    await server.answerClose();
    log(await server.received());
  },
};
