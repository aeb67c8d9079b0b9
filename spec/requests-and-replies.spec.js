import { flushServers, flushServersAsync, install, serve, uninstall } from 'ws-double';
import { asymmetric, clocks, insist, rejectionOf, thrownBy, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

function send(socket, ...values) {
  for (const value of values) socket.send(JSON.stringify(value));
}

describe('nextMessage({ matching })', () => {
  useFake({ codec: 'json' });

  it('gives the oldest match, and leaves what it passes over for later calls', async () => {
    const socket = open();
    send(socket, { id: 1 }, { id: 2, type: 'list' }, { id: 3, type: 'list' }, { id: 4 });
    expect((await socket.nextMessage({ matching: { type: 'list' } })).id).toBe(2);
    expect((await socket.nextMessage({ matching: { type: 'list' } })).id).toBe(3);
    expect((await socket.nextMessage()).id).toBe(1);
    expect((await socket.nextMessage()).id).toBe(4);
  });

  it('gives each message to the oldest waiting call that it matches', async () => {
    const socket = open();
    const list = socket.nextMessage({ matching: { type: 'list' } });
    const first = socket.nextMessage();
    const second = socket.nextMessage();
    send(socket, { id: 1 }, { id: 2, type: 'list' }, { id: 3, type: 'list' });
    expect((await list).id).toBe(2);
    expect((await first).id).toBe(1);
    expect((await second).id).toBe(3);
  });

  it('goes on waiting through clearSent()', async () => {
    const socket = open();
    send(socket, { id: 1 }, { id: 2 });
    const next = socket.nextMessage({ matching: { id: 3 } });
    socket.clearSent();
    send(socket, { id: 3 });
    expect(await next).toEqual({ id: 3 });
  });

  // Each case is a match, a message that it passes over, and a message that it accepts.
  const CASES = {
    'nested fields': () => [{ a: { b: 1 } }, { a: { b: 2 } }, { a: { b: 1, c: 2 }, d: 3 }],
    'fields inside an array': () => [
      { a: [{ b: 1 }] },
      { a: [{ b: 1 }, 2] },
      { a: [{ b: 1, c: 2 }] },
    ],
    'a null field': () => [{ a: null }, {}, { a: null }],
    'an absent field': () => [{ a: undefined }, { a: 1 }, { b: 1 }],
    'an empty object': () => [{}, [], { a: 1 }],
    'a number': () => [0, '0', 0],
    null: () => [null, {}, null],
    'a string': () => ['ping', 'pong', 'ping'],
    'a RegExp': () => [/"id":2/g, { id: 1 }, { id: 2 }],
    'a RegExp in a field': () => [{ a: /^get/ }, { a: 'set' }, { a: 'get_states' }],
    'a predicate': () => [({ id }) => id > 1, { id: 1 }, { id: 2 }],
    'any()': () => [{ id: asymmetric.any(Number) }, { id: '1' }, { id: 1 }],
    'objectContaining(), exact within': () => [
      asymmetric.objectContaining({ a: { b: 1 } }),
      { a: { b: 1, c: 2 } },
      { a: { b: 1 }, c: 2 },
    ],
    'arrayContaining()': () => [{ a: asymmetric.arrayContaining([2]) }, { a: [1] }, { a: [1, 2] }],
  };
  for (const [name, makeCase] of Object.entries(CASES)) {
    it(`matches by ${name}`, async () => {
      const [matching, passedOver, accepted] = makeCase();
      const socket = open();
      send(socket, passedOver, accepted);
      expect(await socket.nextMessage({ matching })).toEqual(accepted);
    });
  }

  it('matches bytes by content', async () => {
    const socket = open();
    socket.send(Uint8Array.of(1));
    socket.send(Uint8Array.of(2));
    expect([...(await socket.nextMessage({ matching: Uint8Array.of(2).buffer }))]).toEqual([2]);
  });

  it('names the match when it times out', async () => {
    const socket = open();
    send(socket, { type: 'login' });
    const error = await rejectionOf(socket.nextMessage({ matching: { type: 'list' }, timeout: 1 }));
    expect(error.message).toContain('to send a message that matches {"type":"list"}.');
    expect(error.message).toContain('{"type":"login"}');
  });

  it('rejects when the socket closes, even with other messages unread', async () => {
    const socket = open();
    send(socket, { type: 'login' });
    const next = socket.nextMessage({ matching: { type: 'list' } });
    socket.drop();
    expect((await rejectionOf(next)).message).toContain('the socket was closed before');
  });

  it("rejects with a predicate's error, which the application never sees", async () => {
    const socket = open();
    const error = new Error('Broken predicate');
    const matching = () => {
      throw error;
    };
    const next = socket.nextMessage({ matching });
    send(socket, { id: 1 });
    expect(await rejectionOf(next)).toBe(error);
    expect(await rejectionOf(socket.nextMessage({ matching }))).toBe(error);
    expect(await socket.nextMessage()).toEqual({ id: 1 });
  });

  it('refuses an undefined match, and an async predicate', async () => {
    const socket = open();
    send(socket, { id: 1 });
    expect(thrownBy(() => socket.nextMessage({ matching: undefined })).message).toMatch(
      /match is undefined/,
    );
    const error = await rejectionOf(socket.nextMessage({ matching: async () => false }));
    expect(error.message).toContain('the predicate returned a promise');
  });
});

describe('server.answer()', () => {
  afterEach(() => uninstall());

  function start(hooks = { codec: 'json' }, options = {}) {
    install(options);
    const server = serve(URL, hooks);
    const socket = connect();
    flushServers();
    socket.events.length = 0;
    return { server, socket };
  }

  const reportOn = (socket) => thrownBy(() => insist(socket).toBeClosed()).message;

  it('replies in a later task, with what a function makes of the message', async () => {
    const { server, socket } = start();
    server.answer({ type: 'login' }, ({ id }, connection) => ({ id, own: connection === socket }));
    send(socket, { id: 7, type: 'login' });
    expect(socket.events).toEqual([]);
    await flushServersAsync();
    expect(socket.events).toEqual(['{"id":7,"own":true}']);
  });

  it('replies each time with a fixed message, and under flushServers()', () => {
    const { server, socket } = start();
    server.answer('ping', 'pong');
    server.answer({ type: 'count' }, 0);
    socket.send('ping');
    send(socket, { type: 'count' });
    socket.send('ping');
    flushServers();
    expect(socket.events).toEqual(['pong', '0', 'pong']);
  });

  it('waits for a promise, while later messages are answered', async () => {
    const { server, socket } = start();
    let finish;
    server.answer('slow', () => new Promise((resolve) => (finish = resolve)));
    server.answer('quick', Promise.resolve('first'));
    socket.send('slow');
    socket.send('quick');
    await flushServersAsync();
    finish({ late: true });
    await flushServersAsync();
    expect(socket.events).toEqual(['first', '{"late":true}']);
  });

  for (const [name, end] of Object.entries({
    'the connection has dropped': ({ socket }) => socket.drop(),
    'the server has stopped': ({ server }) => server.stop(),
  })) {
    it(`sends no promised reply once ${name}`, async () => {
      const { server, socket } = start();
      let finish;
      server.answer('slow', () => new Promise((resolve) => (finish = resolve)));
      socket.send('slow');
      flushServers();
      end({ server, socket });
      finish('late');
      await flushServersAsync();
      expect(socket.events).not.toContain('late');
    });
  }

  it('lets the newest matching rule win, even one that sends nothing', () => {
    const { server, socket } = start();
    server.answer({ type: 'get' }, 'old');
    server.answer({ id: 2 }, 'new');
    server.answer({ id: 3 }, undefined);
    send(socket, { id: 1, type: 'get' }, { id: 2, type: 'get' }, { id: 3, type: 'get' });
    flushServers();
    expect(socket.events).toEqual(['old', 'new']);
  });

  it('gives the hook message only what no rule matches', () => {
    const heard = [];
    const { server, socket } = start({ codec: 'json', message: (message) => heard.push(message) });
    server.answer({ id: 1 }, 'reply');
    send(socket, { id: 1 }, { id: 2 });
    flushServers();
    expect(heard).toEqual([{ id: 2 }]);
    expect(reportOn(socket)).not.toContain('unanswered');
  });

  it('names in a failure the messages that nothing has taken', () => {
    const { server, socket } = start();
    server.answer({ id: 1 }, 'reply');
    send(socket, { id: 1 }, { id: 2, password: 'hunter2' });
    flushServers();
    expect(reportOn(socket)).toContain(`left '{"id":2,"password":"***"}' unanswered on ${URL}`);
  });

  it('answers, once, a message that was sent just before the first rule', () => {
    const { server, socket } = start();
    socket.send('ping');
    server.answer('ping', 'pong');
    server.answer('other', 'reply');
    flushServers();
    expect(socket.events).toEqual(['pong']);
  });

  it('answers a message that a stall holds only once it is resumed', async () => {
    const { server, socket } = start();
    socket.stall();
    socket.send('ping');
    await flushServersAsync();
    server.answer('ping', 'pong');
    flushServers();
    expect(socket.events).toEqual([]);
    socket.resume();
    flushServers();
    expect(socket.events).toEqual(['pong']);
  });

  it('matches JSON text without a codec, and gives the reply function the raw text', () => {
    const { server, socket } = start({});
    server.answer({ id: 1 }, (text) => `echo ${text}`);
    send(socket, { id: 1, type: 'get' });
    flushServers();
    expect(socket.events).toEqual(['echo {"id":1,"type":"get"}']);
  });

  it("uses the installation's codec", () => {
    const { server, socket } = start({}, { codec: 'json' });
    server.answer('ping', { pong: true });
    socket.send('ping');
    flushServers();
    expect(socket.events).toEqual(['{"pong":true}']);
  });

  it('fails the test with what a reply function throws', () => {
    const { server, socket } = start();
    server.answer('ping', () => {
      throw new Error('Broken reply');
    });
    socket.send('ping');
    expect(thrownBy(() => flushServers()).message).toMatch('Broken reply');
  });

  it('refuses a rule that could not work, and keeps the earlier ones', () => {
    const { server, socket } = start({});
    server.answer('ping', 'pong');
    expect(thrownBy(() => server.answer(undefined, 'reply')).message).toMatch(
      /the match is undefined/,
    );
    expect(thrownBy(() => server.answer('ping', { id: 1 })).message).toMatch(
      /give serve\(\) or install\(\) a codec/,
    );
    socket.send('ping');
    flushServers();
    expect(socket.events).toEqual(['pong']);
    server.stop();
    expect(thrownBy(() => server.answer('ping', 'pong')).message).toMatch(/has ended the server/);
  });
});

describe('transcript({ times: true })', () => {
  useFake();
  const [clock] = Object.values(clocks);
  beforeEach(() => clock.start());
  afterEach(() => clock.stop());

  it("gives each entry the time on the test's clock", () => {
    const start = Date.now();
    const socket = open();
    clock.advance(500);
    socket.send('ping');
    clock.advance(250);
    socket.emitMessage('pong');
    const times = socket.transcript({ times: true }).map(({ at }) => at - start);
    expect(times).toEqual([0, 0, 0, 500, 750]);
    expect(socket.transcript().at(-1)).toEqual({ type: 'received', data: 'pong' });
  });

  it('refuses a misspelt option', () => {
    expect(thrownBy(() => open().transcript({ time: true })).message).toMatch(
      /unknown option 'time'/,
    );
  });
});

describe('toHaveSentTimes(count, expected)', () => {
  useFake();

  it('counts only what toHaveSent(expected) would accept', () => {
    const socket = open();
    for (const text of ['ping', '{"id":1}', 'ping', '{"id":1,"more":2}']) socket.send(text);
    expect(socket).toHaveSentTimes(2, 'ping');
    expect(socket).not.toHaveSentTimes(4, 'ping');
    expect(socket).toHaveSentTimes(1, { id: 1 });
    expect(socket).toHaveSentTimes(2, asymmetric.objectContaining({ id: 1 }));
    expect(socket).toHaveSentTimes(0, /pong/);
  });

  it('fails when as many other messages were sent, and says so', () => {
    const socket = open();
    send(socket, { id: 1 }, { id: 2 });
    const { message } = thrownBy(() => insist(socket).toHaveSentTimes(2, 'ping'));
    expect(message).toContain("to have sent 2 messages matching 'ping'.");
    expect(message).toContain('It sent 2 messages, of which 0 matched.');
  });

  it('refuses an undefined expectation, and a count that depends on a Blob', () => {
    const socket = open();
    socket.send(new Blob(['a']));
    const count = (expected) => () => expect(socket).toHaveSentTimes(1, expected);
    expect(thrownBy(count(undefined)).message).toContain('no message can match');
    expect(thrownBy(count(Uint8Array.of(97))).message).toContain('depends on a Blob');
  });
});
