import fc from 'fast-check';
import { flushServers, flushServersAsync, serve, withMock } from 'ws-double';
import { serveRecording, toHar } from 'ws-double/traffic';
import { contentOf } from './conformance/servers.js';
import { entry, har, received, sent } from './support/recordings.js';
import { clocks, insist, thrownBy, useFake } from './support/runner.js';
import { connect, open, URL } from './support/sockets.js';

function play(messages, options, more) {
  const server = serveRecording(har(entry(URL, messages, more)), options);
  const socket = connect();
  flushServers();
  socket.events.shift();
  const say = (...texts) => (
    texts.forEach((text) => socket.send(text)),
    flushServers(),
    socket.events.splice(0)
  );
  return { server, socket, say };
}

describe('a recording', () => {
  useFake();

  it('answers once the sends before it have been made, in any order and any key order', () => {
    const { server, say } = play([
      received('hi'),
      sent('{"a":1,"b":[2]}'),
      sent('c'),
      received('both'),
      sent('d'),
    ]);
    expect(say('c')).toEqual(['hi']);
    expect(say('{ "b": [2.0], "a": 1 }')).toEqual(['both']);
    expect(server.unplayed()).toEqual([{ url: URL, type: 'sent', data: 'd' }]);
  });

  it('gives the live ids to the answers, and leaves the rest of their text', () => {
    const ask = (id, method) => JSON.stringify({ method, meta: { id } });
    const { say } = play(
      [
        sent(ask(1, 'a')),
        sent(ask(2, 'b')),
        received('42[{"id": 2, "n":12345678901234567890, "s":"\\"id\\":1"}]'),
        sent(ask(1, 'stop')),
        sent(ask(2, 'stop')),
        received('{"id":1}'),
      ],
      { ids: ['id'] },
    );
    expect(say(ask('y', 'b'), ask('x', 'a'))).toEqual([
      '42[{"id": "y", "n":12345678901234567890, "s":"\\"id\\":1"}]',
    ]);
    expect(say(ask('y', 'stop'), ask('x', 'stop'))).toEqual(['{"id":"x"}']);
  });

  it('leaves out what it is told to ignore, on both sides', () => {
    const { say } = play([sent('ping'), received('pong'), received('a')], {
      ignore: (data) => /^p.ng$/.test(data),
    });
    expect(say('ping', 'ping')).toEqual(['a']);
  });

  it('shows the nearest send, and the difference', () => {
    const { say } = play([sent('{"type":"leave"}'), sent('{"type":"join","to":{"room":1}}')]);
    expect(thrownBy(() => say('{"type":"join","to":{"room":2}}')).message).toMatch(
      /Nearest: .*join.*\n {2}to.room is 2, and was 1/s,
    );
    expect(thrownBy(() => say('{"type":"leave"}', '{"type":"leave"}')).message).toContain(
      'fewer times',
    );
  });

  for (const [name, clock] of Object.entries(clocks)) {
    it(`keeps its gaps on the ${name} clock, if asked to`, () => {
      clock.start();
      const { socket } = play([received('a', 0.1), received('b', 1.1)], { timing: true });
      const seen = [99, 1, 999, 1].map((wait) => (clock.advance(wait), socket.events.length));
      clock.stop();
      expect(seen).toEqual([0, 1, 1, 2]);
    });
  }

  it('takes the sockets of a URL in turn, at another origin, and lists them when there is none', () => {
    const refusal = {
      type: 'error',
      opcode: -1,
      data: 'Error during WebSocket handshake: Unexpected response code: 403',
    };
    const server = serveRecording(
      har(
        entry('wss://old.test/chat?token=1', [refusal], { response: { status: 0 } }),
        entry('wss://old.test/hmr', [received('reload')]),
        entry('wss://old.test/chat', [received('in')]),
      ),
      { origin: 'https://example.test' },
    );
    const [first, second] = [connect(), connect(`${URL}?token=2`)];
    flushServers();
    expect([first.events, second.events, server.unplayed()]).toEqual([
      ['error', 'close 1006'],
      ['open', 'in'],
      [],
    ]);
    expect(first.openHandshake().getResponse().status).toBe(403);
    for (const [url, cause] of [
      [URL, 'one socket more'],
      ['wss://example.test/other', 'no socket with'],
    ]) {
      connect(url);
      const { message } = thrownBy(flushServers);
      expect(message).toContain(cause);
      expect(message).toContain(`${URL} (2)`);
    }
  });

  const PRODUCERS = {
    mitmproxy: [entry('https://example.test/chat', [sent('a'), received('b')]), ['b']],
    'HTTP Toolkit': [
      entry(URL, [sent('a')], { _webSocketClose: { code: 4000, reason: '', timestamp: 1 } }),
      ['close 4000'],
    ],
    'HTTP Toolkit, aborted': [
      entry(URL, [sent('a')], { _webSocketClose: 'aborted' }),
      ['close 1006'],
    ],
    'cypress-har-generator': [
      entry(URL, [
        { ...sent('a'), type: 'request' },
        { ...received('b'), type: 'response' },
      ]),
      ['b'],
    ],
    'Chrome, after a bad frame': [
      entry(URL, [sent('a'), { type: 'error', opcode: -1, data: 'Bad' }]),
      ['error', 'close 1006'],
    ],
  };
  for (const [name, [socketEntry, events]] of Object.entries(PRODUCERS)) {
    it(`is read as ${name} writes it`, () => {
      serveRecording(JSON.stringify(har(socketEntry)));
      const socket = connect();
      socket.addEventListener('open', () => socket.send('a'));
      flushServers();
      expect(socket.events).toEqual(['open', ...events]);
    });
  }

  it('says what is wrong with a file, and then serves nothing', () => {
    const good = JSON.stringify(har(entry(URL, [received('é')])));
    const REFUSALS = [
      ...[5, 30, 31, good.length - 9, good.length - 1].map((length) => [
        good.slice(0, length),
        'cut short',
      ]),
      ['', 'empty'],
      ['<html>', 'is no HAR'],
      [{ a: 1 }, 'is no HAR'],
      [har({ request: { url: 'https://example.test/' } }), 'has no WebSocket'],
      [har({ request: { url: URL }, response: { status: 101 } }), 'handshakes but no messages'],
      [har(entry(URL, [{ type: 'send', opcode: 2, data: '!' }])), 'message 1 cannot be read'],
      [har(entry(URL, [sent('2probe')])), "transports: ['websocket']"],
    ];
    for (const [file, text] of REFUSALS) {
      expect(thrownBy(() => serveRecording(file)).message).toContain(text);
    }
    expect(thrownBy(() => serveRecording(good, { id: ['a'] })).message).toContain(
      "unknown option 'id'",
    );
    const socket = connect();
    flushServers();
    expect(socket).toBeConnecting();
  });
});

describe('toHar()', () => {
  it('leaves out queries and credentials', () =>
    withMock(() => {
      const socket = new WebSocket('wss://user:SECRET@example.test/chat?token=SECRET', [
        'chat',
        'SECRET',
      ]);
      socket
        .openHandshake()
        .respondWith({ headers: { 'Set-Cookie': 'SECRET', 'X-Api-Key': 'SECRET' } });
      open('wss://example.test/other');
      const file = toHar([socket]);
      expect(JSON.stringify(file)).not.toContain('SECRET');
      expect(file.log.entries.map(({ request }) => request.url)).toEqual([URL]);
    }));

  for (const [name, clock] of Object.entries(clocks).filter(([it]) => it !== 'legacy')) {
    it(`has the times of the ${name} clock`, () =>
      withMock(() => {
        clock.start();
        const socket = open();
        for (const wait of [0, 1000, 0, 500]) {
          clock.advance(wait);
          socket.send('a');
        }
        clock.stop();
        const times = toHar().log.entries[0]._webSocketMessages.map(({ time }) => time);
        expect(times.map((time) => Math.round((time - times[0]) * 1000))).toEqual([
          0, 1000, 1000, 1500,
        ]);
      }));
  }

  it('gives a file that plays back with the same trace', async () => {
    const payload = fc.oneof(
      fc.string({ unit: 'grapheme' }),
      fc.json({ maxDepth: 1 }),
      fc.uint8Array(),
      fc.constant(Uint8Array.of(0xff, 0xfe, 0x80)),
    );
    const program = fc.record({
      status: fc.constantFrom(101, 101, 101, 401),
      turns: fc.array(fc.tuple(payload, fc.array(payload, { maxLength: 3 })), { maxLength: 4 }),
      ending: fc.constantFrom('none', 'application', 'emitClose', 'emitError', 'drop'),
      asBlob: fc.boolean(),
    });

    async function run({ turns, ending, asBlob }) {
      const socket = connect(URL, ['a', 'b']);
      await flushServersAsync();
      for (const [data] of socket.readyState === WebSocket.OPEN ? [...turns, ['bye']] : []) {
        socket.send(asBlob && data === 'bye' ? new Blob([Uint8Array.of(0xff, 0xfe, 1)]) : data);
        await flushServersAsync();
      }
      if (ending === 'application') socket.close(3000, 'é');
      await flushServersAsync();
      const entries = socket
        .transcript()
        .map(async (it) => ('data' in it ? [it.type, await contentOf(it.data)] : it));
      return { trace: await Promise.all(entries), file: JSON.stringify(toHar()) };
    }

    const property = fc.asyncProperty(program, async (given) => {
      const answers = given.turns.map(([, replies]) => replies);
      const first = await withMock(() => {
        serve(URL, {
          handshake: (it) =>
            it.respondWith({ status: given.status, headers: { 'Sec-WebSocket-Protocol': 'b' } }),
          message(_, connection) {
            if (answers.length === 0) connection[given.ending]?.(4000, 'why');
            for (const data of answers.shift() ?? []) connection.emitMessage(data);
          },
        });
        return run(given);
      });
      const second = await withMock(async () => {
        const server = serveRecording(first.file);
        return { ...(await run(given)), left: server.unplayed() };
      });
      insist([second.trace, second.left]).toEqual([first.trace, []]);
    });
    expect(
      await fc.assert(property, { seed: 6455, numRuns: 40, includeErrorInReport: true }),
    ).toBeUndefined();
  }, 60_000);
});
