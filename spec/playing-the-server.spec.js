import { reactive, ref } from '@vue/reactivity';
import { withMock } from 'ws-double';
import { contentOf } from './conformance/servers.js';
import { pause, thrownBy, until, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

describe('a connection', () => {
  useFake();

  it('does nothing by itself', async () => {
    const [waiting, closing] = [connect(), open()];
    closing.close();
    await pause();
    expect([waiting.readyState, closing.readyState, waiting.events, closing.events]).toEqual([
      0,
      2,
      [],
      [],
    ]);
  });

  it('shows its opening handshake', () => {
    const handshake = connect('wss://example.test:444/a?b=c', ['x', 'y']).openHandshake();
    const { url, method, headers } = handshake;
    expect([url, method, handshake.protocols]).toEqual([
      'https://example.test:444/a?b=c',
      'GET',
      ['x', 'y'],
    ]);
    expect(headers['Sec-WebSocket-Protocol']).toBe('x,y');
    expect(handshake.getRequest()).toEqual({ url, method, headers });
    expect(handshake.getResponse()).toBeNull();
    handshake.fail();
    expect(handshake.getResponse()).toEqual({ status: 500, headers: {} });
  });

  it('resolves a relative URL against the page, and drops a default port', () => {
    expect(connect('wss://EXAMPLE.test:443').url).toBe('wss://example.test/');
    if (typeof location === 'undefined') {
      expect(thrownBy(() => connect('/live')).name).toBe('SyntaxError');
    } else expect(connect('/live').url).toBe(`ws://${location.host}/live`);
  });

  it('shows its closing handshake', () => {
    const socket = open();
    expect(socket.closeHandshake()).toBeNull();
    socket.close(3000, 'bye');
    const { code, reason, wasClean } = socket.closeHandshake();
    expect([code, reason, wasClean]).toEqual([3000, 'bye', true]);
  });

  it('accepts one answer to a close that the server already ended', () => {
    const socket = open();
    socket.emitClose();
    socket.closeHandshake().respond();
    expect(socket.events).toEqual(['close 1006']);
    expect(thrownBy(() => socket.closeHandshake().respond()).message).toContain('already answered');
  });

  it('takes emitClose() while connecting for a failed handshake', () => {
    const socket = connect();
    socket.emitClose(1000);
    expect(socket.events).toEqual(['error', 'close 1006']);
  });

  it('never opens once the application has given up', () => {
    const socket = connect();
    socket.close();
    socket.openHandshake().respond();
    expect(socket.events).toEqual(['error', 'close 1006']);
  });

  it('emits and reads JSON, and forgets on request', () => {
    const socket = open();
    socket.emitJson({ a: [1] });
    for (const data of ['{"b":2}', new Uint8Array(1), 'null']) socket.send(data);
    expect([socket.events, socket.sentJson()]).toEqual([['{"a":[1]}'], [{ b: 2 }, null]]);
    socket.sentMessages().length = 0;
    socket.send('oops');
    expect(thrownBy(() => socket.sentJson()).message).toContain("index 3 is not JSON: 'oops'");
    socket.clearSent();
    expect(socket.sentMessages()).toEqual([]);
  });

  it('keeps sent binary data in the type that was passed', () => {
    const socket = open();
    const given = [
      new ArrayBuffer(2),
      Uint16Array.of(1, 2).subarray(1),
      new DataView(new ArrayBuffer(3)),
      new Blob(['a']),
    ];
    for (const data of given) socket.send(data);
    expect(socket.sentMessages().map((it) => it.constructor)).toEqual(
      given.map((it) => it.constructor),
    );
    expect([...socket.sentMessages()[1]]).toEqual([2]);
  });

  it('delivers a Blob that must be read later, and in order', async () => {
    const socket = open();
    const bytes = Uint8Array.of(2);
    socket.binaryType = 'arraybuffer';
    socket.emitMessage(new Blob([Uint8Array.of(1)]));
    socket.emitMessage(bytes);
    bytes[0] = 9;
    socket.emitClose(1000);
    await until(() => socket.readyState === WebSocket.CLOSED);
    expect(await Promise.all(socket.events.map(contentOf))).toEqual([[1], [2], 'close 1000']);
  });

  it('delivers a Blob at once and without its type, if binaryType wants one', async () => {
    const socket = open();
    socket.emitMessage(new Blob(['a'], { type: 'text/plain' }));
    expect([socket.events[0].type, await contentOf(socket.events[0])]).toEqual(['', [97]]);
  });

  it('delivers what a listener emits after the event in progress', () => {
    const socket = open();
    socket.addEventListener('message', () => socket.emitClose(1000), { once: true });
    socket.addEventListener('message', () => socket.events.push(`still ${socket.readyState}`));
    socket.emitMessage('a');
    expect(socket.events).toEqual(['a', 'still 1', 'close 1000']);
  });

  it('holds bufferedAmount from stall() to resume(), and else drains it in a microtask', async () => {
    const socket = open();
    socket.send('a');
    await null;
    expect(socket.bufferedAmount).toBe(0);
    socket.stall();
    socket.send('é');
    socket.emitMessage('b');
    await pause();
    expect(socket.bufferedAmount).toBe(2);
    socket.resume();
    expect(socket.bufferedAmount).toBe(0);
  });

  it('strands what a stall held when the network drops', () => {
    const socket = open();
    socket.stall();
    socket.send('abc');
    socket.drop();
    socket.resume();
    expect(socket.bufferedAmount).toBe(3);
  });

  it('lists the listeners that are still registered', () => {
    const socket = connect();
    const [kept, once, removed] = [{ handleEvent() {} }, () => {}, () => {}];
    socket.addEventListener('message', kept);
    socket.addEventListener('open', once, { once: true });
    socket.addEventListener('close', removed);
    expect(socket.getEventListeners('open')).toEqual([once]);
    socket.removeEventListener('close', removed);
    socket.openHandshake().respond();
    expect(socket.getEventListeners()).toEqual([kept]);
  });

  it('keeps a transcript', () => {
    const socket = open(URL, 'v1');
    socket.send('a');
    socket.emitMessage('b');
    socket.close(1000, 'bye');
    socket.send('c');
    socket.emitError();
    expect(socket.transcript()).toEqual([
      { type: 'connect', url: URL, protocols: ['v1'] },
      { type: 'response', status: 101 },
      { type: 'open', protocol: 'v1' },
      { type: 'sent', data: 'a' },
      { type: 'received', data: 'b' },
      { type: 'closing', by: 'application', code: 1000, reason: 'bye' },
      { type: 'unsent', data: 'c' },
      { type: 'error', cause: 'The connection failed' },
      { type: 'close', code: 1006, reason: '', wasClean: false },
    ]);
  });

  it("is left alone by Vue's reactivity, as a native socket is", () => {
    const socket = open();
    reactive({ socket }).socket.send('a');
    ref(socket).value.send('b');
    expect(socket).toHaveSentMessages(['a', 'b']);
  });

  it("runs every listener and event, and then throws a listener's exception", () => {
    const socket = connect();
    const mine = new Error('mine');
    socket.addEventListener('error', () => {
      throw mine;
    });
    socket.addEventListener('error', () => socket.events.push('next listener'));
    expect(thrownBy(() => socket.openHandshake().fail())).toBe(mine);
    expect(socket.events).toEqual(['error', 'next listener', 'close 1006']);
  });

  it('loses none of several exceptions', () => {
    const socket = open();
    socket.onmessage = () => {
      throw new Error('first');
    };
    socket.addEventListener('message', {
      handleEvent() {
        throw 'second';
      },
    });
    expect(thrownBy(() => socket.emitMessage('a')).message).toMatch(/2 errors[^]*first[^]*second/);
  });

  describe('refuses, with the URL, the state and the remedy, and changes nothing:', () => {
    const closing = () => ((it) => (it.close(), it))(open());
    const closed = () => ((it) => (it.drop(), it))(open());
    const circular = {};
    circular.self = circular;
    const mistakes = {
      'a message before open': [connect, (it) => it.emitMessage('a'), /CONNECTING.*respond\(\)/],
      'a message while closing': [closing, (it) => it.emitJson(1), /emitJson.*CLOSING.*mostRecent/],
      'a plain object': [open, (it) => it.emitMessage({}), /OPEN.*emitJson/],
      'no data': [open, (it) => it.emitMessage(), /is undefined/],
      'a value with no JSON form': [open, (it) => it.emitJson(circular), /no JSON form/],
      'a second answer': [
        open,
        (it) => it.openHandshake().fail(),
        /already answered, with status 101/,
      ],
      'fail(101)': [connect, (it) => it.openHandshake().fail(101), /101 accepts.*respond\(\)/],
      'a status that is none': [connect, (it) => it.openHandshake().fail('401'), /100 to 599/],
      'a misspelt field': [
        connect,
        (it) => it.openHandshake().respondWith({ header: {} }),
        /unknown field/,
      ],
      'a header that is no text': [
        connect,
        (it) => it.openHandshake().respondWith({ headers: { a: 1 } }),
        /header 'a'/,
      ],
      'a long reason': [open, (it) => it.emitClose(1000, '€'.repeat(42)), /123 UTF-8 bytes/],
      'a close while closing': [closing, (it) => it.emitClose(), /closeHandshake\(\).respond\(\)/],
      'a second end': [closed, (it) => it.emitError(), /CLOSED.*already closed/],
    };
    for (const code of [999, 1004, 1015, 2999, 5000, 1000.5, '1000', null]) {
      mistakes[`the close code ${JSON.stringify(code)}`] = [
        open,
        (it) => it.emitClose(code),
        /a server can send/,
      ];
    }
    for (const [name, [create, act, remedy]] of Object.entries(mistakes)) {
      it(name, () => {
        const socket = create();
        const before = [socket.readyState, socket.transcript()];
        const { message } = thrownBy(() => act(socket));
        expect(message).toContain(URL);
        expect(message).toMatch(remedy);
        expect([socket.readyState, socket.transcript()]).toEqual(before);
      });
    }
  });
});

describe('holdClose', () => {
  useFake({ holdClose: true });

  it('keeps a refused socket closing, after its error', () => {
    const socket = connect();
    socket.openHandshake().fail();
    expect([socket.readyState, ...socket.events]).toEqual([2, 'error']);
    socket.closeHandshake().respond();
    expect(socket.events).toEqual(['error', 'close 1006']);
  });

  it("keeps a socket closing after the server's close", () => {
    const socket = open();
    socket.emitClose(1001, 'away');
    expect([socket.readyState, ...socket.events]).toEqual([2]);
    socket.closeHandshake().respond();
    expect(socket).toBeClosed({ code: 1001, reason: 'away', wasClean: true });
  });
});

describe('wrap', () => {
  it('runs around each event', () => {
    let socket;
    function wrap(deliver) {
      socket.events.push('(');
      deliver();
      socket.events.push(')');
    }
    withMock(() => (socket = connect()).openHandshake().fail(), { wrap });
    expect(socket.events.join('')).toBe('(error)(close 1006)');
  });

  it('must deliver at once', () => {
    expect(thrownBy(() => withMock(open, { wrap() {} })).message).toContain(
      'must call its argument',
    );
  });
});
