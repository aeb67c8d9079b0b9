import { flushServers, serve } from 'ws-double';
import { insist, rejectionOf, useFake } from './support/runner.js';
import { open, URL } from './support/sockets.js';

const realTask =
  globalThis.process?.getBuiltinModule('node:timers').setImmediate ??
  ((run) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => (port1.close(), run());
    port2.postMessage(0);
  });

describe('a burst of messages', () => {
  useFake();

  function burst(count) {
    serve(URL, {
      message(_, connection) {
        for (let at = 0; at < count; at++) connection.emitMessage(`${at}`);
      },
    });
    const socket = open();
    socket.send('go');
    return new Promise((resolve) => socket.addEventListener('message', () => resolve(socket)));
  }

  it('has all its tasks queued at once, and promises run between them', async () => {
    const socket = await burst(200);
    socket.addEventListener('message', async () => socket.events.push(await 'promise'));
    for (let turn = 0; turn < 3; turn++) await new Promise((resolve) => realTask(resolve));
    expect(socket.events.length).toBe(399);
    expect(socket.events.slice(0, 5)).toEqual(['0', '1', 'promise', '2', 'promise']);
  });

  it('that still waits is named as a cause of a failure', async () => {
    const socket = await burst(25);
    const cause = /24 events were still waiting to be delivered on wss:.*flushServersAsync/;
    const failureNow = () =>
      rejectionOf(Promise.resolve().then(() => insist(socket).toHaveSent('other')));
    expect((await failureNow()).message).toMatch(cause);
    flushServers();
    expect((await failureNow()).message).not.toMatch(/still waiting/);
  });
});
