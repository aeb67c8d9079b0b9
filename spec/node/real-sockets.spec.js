import { once } from 'node:events';
import { WebSocket as WsClient, WebSocketServer } from 'ws';
import { connections, withMock } from 'ws-double';
import { runModule } from '../support/node-script.js';
import { rejectionOf } from '../support/runner.js';

describe('a wait that times out', () => {
  it("names a Node client's real upgrade, and leaves it working", async () => {
    const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
    await once(server, 'listening');
    const url = `ws://127.0.0.1:${server.address().port}/feed?a=1`;
    await withMock(async () => {
      const client = new WsClient(url);
      await once(client, 'open');
      client.terminate();
      const { message } = await rejectionOf(connections().next({ timeout: 1 }));
      expect(message).toContain(`upgrade request to ${url}. Call install({ node: true })`);
    });
    server.close();
  });

  it('names a real socket that was opened at import', () => {
    const code = `
      import { countingPort } from './spec/support/counting-port.js';
      const { connections, install } = await import('ws-double/jest');
      const port = await countingPort();
      new WebSocket('ws://' + port.host + '/early');
      install();
      await connections().next({ timeout: 1 }).catch(({ message }) => console.log(message));
      process.exit();`;
    expect(runModule(code, '--experimental-websocket')).toMatch(/before install\(\): ws:.*early/);
  });
});

describe("in place of Node's own class, the fake", () => {
  const inNode = (body) =>
    JSON.parse(
      runModule(
        `import { install } from 'ws-double'; install(); const url = 'wss://example.test/';
         console.log(JSON.stringify((() => { ${body} })()));`,
        '--experimental-websocket',
      ),
    );

  it('takes headers and subprotocols in one object', () => {
    const [protocols, headers] = inNode(`
      const socket = new WebSocket(url, { protocols: ['a'], headers: new Headers({ key: '7' }) });
      return [socket.openHandshake().protocols, socket.openHandshake().headers];`);
    expect([protocols, headers.key]).toEqual([['a'], '7']);
  });

  it('fires an ErrorEvent', () => {
    const seen = inNode(`
      let seen;
      const socket = new WebSocket(url);
      socket.onerror = (event) => (seen = [event.constructor.name, event.error.message]);
      socket.openHandshake().fail(401);
      return seen;`);
    expect(seen).toEqual(['ErrorEvent', 'Unexpected server response: 401']);
  });
});
