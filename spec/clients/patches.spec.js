import { createRequire } from 'node:module';
import { connections, flushServersAsync, install, reset, uninstall, withMock } from 'ws-double';
import { serveSignalR } from 'ws-double/signalr';
import { serveSocketIo } from 'ws-double/socket.io';
import { clocks } from '../support/runner.js';

const [http, https] = ['node:http', 'node:https'].map((id) => process.getBuiltinModule(id));
const patched = () => [
  globalThis.fetch,
  globalThis.XMLHttpRequest?.prototype.send,
  http.request,
  http.get,
  https.request,
  https.get,
];

describe('the patches', () => {
  it('are there only while a server runs, and leave the very same functions', () => {
    const before = patched();
    withMock(() => {
      expect(patched()).toEqual(before);
      const servers = [serveSocketIo('*'), serveSignalR('/hub')];
      servers[0].stop();
      expect(http.request).not.toBe(before[2]);
      servers[1].stop();
      expect(patched()).toEqual(before);
      serveSignalR('/hub');
    });
    install({ node: true });
    reset();
    uninstall();
    expect(patched()).toEqual(before);
  });

  it("leave other requests to a test's spy on fetch", async () => {
    const original = globalThis.fetch;
    const spy = (globalThis.fetch = (globalThis.vi ?? jest).fn(async () => 'mine'));
    await withMock(async () => {
      serveSignalR('*');
      expect(await fetch('https://example.test/api')).toBe('mine');
      expect(fetch).toHaveBeenCalledTimes(1);
    });
    expect(globalThis.fetch).toBe(spy);
    globalThis.fetch = original;
  });
});

describe("a real 'ws' client", () => {
  // By path: under jsdom the package's name leads to a stub.
  const WsClient = createRequire(`${process.cwd()}/package.json`)('./node_modules/ws/index.js');

  for (const [name, clock] of Object.entries(clocks)) {
    it(`is faked under the ${name} clock`, () =>
      withMock(
        async () => {
          clock.start();
          const seen = [];
          const client = new WsClient('wss://example.test/feed');
          client
            .on('message', (data) => client.send(`${data}!`))
            .on('close', (code) => seen.push(code));
          const connection = connections().mostRecent();
          connection.openHandshake().respond();
          connection.emitMessage('a');
          expect(connection).toHaveSentMessages(['a!']);
          connection.emitClose(4000);
          await flushServersAsync().finally(() => clock.stop());
          expect(seen).toEqual([4000]);
        },
        { node: true },
      ));
  }
});
