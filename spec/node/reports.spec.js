// How requests, binary messages and secrets are told.
import { createServer } from 'node:http';
import { connections, serve, withMock } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { explore } from 'ws-double/explore';
import { toHtml } from 'ws-double/panel';
import { rejectionOf } from '../support/runner.js';
import { connect, URL } from '../support/sockets.js';

const failing = (act, options) =>
  rejectionOf(
    explore(async (network) => {
      await act(network);
      throw new Error('Wrong.');
    }, options),
  );

describe("a failure's story", () => {
  it('shows a request with its answer, and masks a token in either body', async () => {
    const error = await failing(async () => {
      const answer = ({ url }, response) =>
        url === '/login'
          ? response.end('{"access_token":"s3cret","id":7}')
          : response.writeHead(500).end('Oops');
      serveApp('https://example.test', createServer(answer));
      await (
        await fetch('https://example.test/login', { method: 'POST', body: 'password=s3cret&a=b' })
      ).text();
      await (await fetch('https://example.test/me')).text();
    });
    expect(error.message.split('\n').slice(4, -2)).toEqual([
      "  0 s  c1  request  POST /login 'password=***&a=b'",
      `  0 s  c1  answer   200 '{"access_token":"***","id":7}'`,
      '  0 s  c2  request  GET /me',
      "  0 s  c2  answer   500 'Oops'",
    ]);
    const page = toHtml(error);
    expect([/GET https:\/\/example.test\/me/.test(page), /down fault.*500/.test(page)]).toEqual([
      true,
      true,
    ]);
    expect(page).not.toMatch(/s3cret|ws:|wss:/);
  });

  it('says when the server heard what a fault had held, and what it never heard', async () => {
    const act = async (network) => {
      serve(URL, { message() {} });
      const socket = connect();
      socket.onopen = () => ['a', 'b'].forEach((data) => socket.send(data));
      await network.run(10_000);
    };
    const told = async (schedule) => (await failing(act, { schedule })).message;
    expect(await told('delay:c1@0ms#4')).toMatch(
      /-- delay --\n +5 s +c1 +-- the server heard 'b' --/,
    );
    expect(await told('drop:c1@0ms#3')).toMatch(/'a' \(never heard\)\n.*'b' \(never heard\)/);
    expect(await told('close:c1@0ms#3')).toContain('was closed by the server with 1012');
  });

  it('says when a real server heard a lingering close', async () => {
    const { WebSocketServer } = await import('ws');
    const act = (network) => (
      serveApp('/chat', new WebSocketServer({ noServer: true })),
      connect(),
      network.run(9000)
    );
    const { message } = await failing(act, { schedule: 'linger:c1@0ms#2' });
    expect(message).toMatch(/0 s +c1 +close .*\n +5 s +c1 +-- the server heard the close --/);
  });

  it('folds a loop of reconnects, and keeps the lines around a fault in a long one', async () => {
    const act = async (network) => {
      serve(URL, { message: (data, connection) => connection.emitMessage(data) });
      let [socket, count] = [undefined, 0];
      (function open() {
        socket = connect();
        socket.onclose = () => setTimeout(open, 1000);
      })();
      const word = () => (++count).toString(26).replace(/\d/g, (it) => 'qrstuvwxyz'[it]);
      setInterval(() => socket.readyState === 1 && socket.send(word()), 700);
      const start = Date.now();
      let closedAt;
      socket.addEventListener('close', () => (closedAt = Date.now() - start));
      await network.run(100_000);
      if (closedAt === 28_000) throw new Error('Wrong.');
    };
    const { message } = await rejectionOf(explore(act, { kinds: ['outage'], faults: 1 }));
    expect(message).toMatch(
      /more lines\n[^]*sent .*\n.*-- outage --[^]*more like these[^]*open\n.*sent/,
    );
    expect(message.split('\n').length).toBeLessThan(41);
  });

  it('shows bytes as decode has them, and else with their text', async () => {
    const act = async (network) => {
      serve(URL, {
        open: (it) => it.emitMessage(Buffer.from(`${'\0'.repeat(20)}room-7\x01hello`)),
      });
      connect();
      await network.run(1);
    };
    expect((await failing(act)).message).toContain("(32 bytes) with the text 'room-7 hello'");
    const decode = (bytes) => ({ size: bytes.length });
    expect((await failing(act, { install: { decode } })).message).toContain(
      'received {"size":32} (32 bytes)',
    );
  });
});

describe('a key among the subprotocols', () => {
  for (const [protocols, shown] of [
    [
      ['realtime', 'openai-insecure-api-key.sk-abcdefgh', 'openai-beta.realtime-v1'],
      'realtime, openai-insecure-api-key.***, openai-beta.realtime-v1',
    ],
    [['access_token', 'abc'], 'access_token, ***'],
    [
      ['base64url.bearer.authorization.k8s.io.YWJjZGVmZ2g', 'v4.channel.k8s.io'],
      'base64url.bearer.***, v4.channel.k8s.io',
    ],
    [['eyJhbGciOiJub25lIn0.e30.'], '***'],
    [
      ['graphql-transport-ws', 'v12.stomp', 'actioncable-v1-json'],
      'graphql-transport-ws, v12.stomp, actioncable-v1-json',
    ],
  ]) {
    it(`is masked: ${shown}`, () =>
      withMock(async () => {
        connect(URL, protocols);
        const { message } = await rejectionOf(connections().first().nextMessage({ timeout: 1 }));
        expect(message).toContain(`connect  ${shown}\n`);
      }));
  }
});
