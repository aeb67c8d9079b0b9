import { asymmetric, thrownBy, useFake } from './support/runner.js';
import { connect, open } from './support/sockets.js';

function sending(...messages) {
  const socket = open();
  for (const data of messages) socket.send(data);
  return socket;
}

describe('the matchers', () => {
  useFake();

  const bytes = Uint8Array.of(0, 1, 2, 3);
  const comparisons = {
    'a string by equal text': ['ab', ['ab'], ['a', 'AB', '"ab"']],
    'the empty string': ['', ['', /^$/], [' ', new ArrayBuffer(0)]],
    'a RegExp with text, whatever its flags': ['abc', [/b/g, /^A/i], [/d/]],
    'bytes by content': [
      bytes.subarray(1, 3),
      [Uint8Array.of(1, 2).buffer, new DataView(bytes.buffer, 1, 2)],
      [bytes, '1,2', /1/],
    ],
    'an object with JSON': ['{"b":[1], "a":null}', [{ a: null, b: [1] }], [{ b: [1] }, [], null]],
    'a primitive with JSON': ['0', [0, '0'], [false, null]],
    'an asymmetric matcher with JSON': [
      '{"a":1,"b":2}',
      [asymmetric.objectContaining({ a: 1 }), { a: asymmetric.any(Number), b: 2 }],
      [asymmetric.objectContaining({ c: 1 })],
    ],
    'an asymmetric matcher with the raw message': [
      '{"a":1}',
      [asymmetric.stringContaining('"a"')],
      [asymmetric.stringContaining('b')],
    ],
  };
  for (const [name, [message, matching, differing]] of Object.entries(comparisons)) {
    it(`compare ${name}`, () => {
      const socket = sending(message);
      for (const expected of matching) {
        expect(socket).toHaveSent(expected);
        expect(socket).toHaveLastSent(expected);
        expect(socket).toHaveSentMessages([expected]);
      }
      for (const expected of differing) {
        expect(socket).not.toHaveSent(expected);
        expect(socket).not.toHaveLastSent(expected);
        expect(socket).not.toHaveSentMessages([expected]);
      }
    });
  }

  it('tell any, last, all and how many apart', () => {
    const socket = sending('a', 'b');
    expect(socket).toHaveSent();
    expect(socket).toHaveSent('a');
    expect(socket).not.toHaveLastSent('a');
    expect(socket).toHaveSentTimes(2);
    expect(socket).not.toHaveSentTimes(1);
    for (const list of [['b', 'a'], ['a'], ['a', 'b', 'c']]) {
      expect(socket).not.toHaveSentMessages(list);
    }
    socket.clearSent();
    expect(socket).not.toHaveSent();
    expect(socket).toHaveSentMessages([]);
  });

  it('know each state', () => {
    const socket = connect();
    const names = ['toBeConnecting', 'toBeOpen', 'toBeClosing', 'toBeClosed'];
    const moves = [
      () => {},
      () => socket.openHandshake().respond(),
      () => socket.close(3000, 'bye'),
      () => socket.closeHandshake().respond(),
    ];
    moves.forEach((move, state) => {
      move();
      names.forEach((name, index) =>
        (index === state ? expect(socket) : expect(socket).not)[name](),
      );
    });
    expect(socket).toBeClosed({ code: 3000, reason: asymmetric.stringContaining('by') });
    expect(socket).not.toBeClosed({ wasClean: false });
  });

  it('find listeners and handlers', () => {
    const socket = new WebSocket('wss://example.test');
    expect(socket).not.toHaveListeners();
    socket.onclose = () => {};
    socket.addEventListener('message', () => {});
    for (const type of [undefined, 'close', 'message']) expect(socket).toHaveListeners(type);
    expect(socket).not.toHaveListeners('open');
  });

  it('say so where the answer is inside a Blob', () => {
    const socket = sending(new Blob(['a']), 'text');
    expect(socket).toHaveSent('text');
    expect(thrownBy(() => expect(socket).not.toHaveSent(Uint8Array.of(97))).message).toMatch(
      /Blob.*toEventuallySend/,
    );
  });

  it('throw for a subject that is no connection, also under .not', () => {
    for (const subject of [undefined, null, 'wss://example.test', {}, new EventTarget()]) {
      expect(thrownBy(() => expect(subject).toBeOpen()).message).toContain(
        'must be a fake WebSocket',
      );
      expect(thrownBy(() => expect(subject).not.toHaveSent()).message).toContain('mostRecent()');
    }
    expect(thrownBy(() => expect(Promise.resolve()).toBeOpen()).message).toContain('Await it');
  });

  it('throw for an argument that could never match, also under .not', () => {
    const calls = [
      ['toHaveSent', undefined, /is undefined/],
      ['toHaveLastSent', () => {}, /is a function/],
      ['toHaveSentMessages', 'a', /must be an array/],
      ['toHaveSentTimes', -1, /whole number/],
      ['toBeOpen', true, /takes no argument/],
      ['toBeClosed', 1000, /must be an object/],
      ['toBeClosed', { clean: true }, /unknown field 'clean'/],
      ['toHaveListeners', 1, /must be a string/],
    ];
    for (const [name, argument, message] of calls) {
      expect(thrownBy(() => expect(open()).not[name](argument)).message).toMatch(message);
    }
  });
});
