// As under Cypress: the test runs in one window, and the application in another.
import { install, uninstall } from 'ws-double';
import { serveSocketIo } from 'ws-double/socket.io';
import { openFrame, settings } from '../support/browser.js';

describe('a protocol server', () => {
  afterEach(() => uninstall());

  it('serves a default client in the window that was given as the target', async () => {
    const frame = await openFrame();
    install({ target: frame });
    const url = `http://${settings.realHosts.counted}`;
    serveSocketIo(url).on('reverse', (bytes) => Uint8Array.from(bytes).reverse());

    const script = frame.document.createElement('script');
    script.src = '/base/node_modules/socket.io-client/dist/socket.io.js';
    await new Promise((resolve) => (frame.document.head.appendChild(script).onload = resolve));
    const client = frame.io(url);
    const answer = await client.emitWithAck('reverse', frame.Uint8Array.of(1, 2));
    expect([...new Uint8Array(answer)]).toEqual([2, 1]);
    expect(client.io.engine.transport.name).toBe('websocket');
    client.disconnect();
  });
});
