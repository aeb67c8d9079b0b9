import { createHook } from 'node:async_hooks';
import { createServer, request } from 'node:http';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { connections, flushServers, flushServersAsync, install, serve, uninstall } from 'ws-double';
import { serveApp } from 'ws-double/app';
import { simulate } from 'ws-double/explore';
import { serveSignalR } from 'ws-double/signalr';
import { runModule } from '../support/node-script.js';
import { pause } from '../support/runner.js';
import { connect } from '../support/sockets.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

async function isCollected(reference) {
  await pause();
  collectGarbage();
  return reference.deref() === undefined;
}

describe('after uninstall()', () => {
  it('no connection is reachable, even through a view or a server that the test kept', async () => {
    install();
    const kept = [connections(), serve('*', { message() {} })];
    const reference = new WeakRef(connect());
    flushServers();
    reference.deref().send('read');
    await (await connections().next()).nextMessage();
    reference.deref().nextMessage({ timeout: Infinity });
    const whileInstalled = await isCollected(reference);
    uninstall();

    expect([whileInstalled, await isCollected(reference)]).toEqual([false, true]);
    expect([kept[0].count(), kept[1].connections.count()]).toEqual([0, 0]);
  });

  const ORIGIN = 'http://example.test';
  const REQUESTS = {
    'an unanswered handshake': () => request(ORIGIN, { headers: { Upgrade: 'websocket' } }),
    'a request that a protocol server has not answered'() {
      serveSignalR('/hub', { authorize: () => new Promise(() => {}) });
      return request(`${ORIGIN}/hub/negotiate?negotiateVersion=1`, { method: 'POST' });
    },
    'a request that a real server has not answered'() {
      serveApp(ORIGIN, createServer());
      return request(ORIGIN);
    },
    'a response that has only begun'() {
      serveApp(
        ORIGIN,
        createServer((_, response) => response.write('a part')),
      );
      return request(ORIGIN).on('response', (response) => response.resume());
    },
  };
  for (const [name, make] of Object.entries(REQUESTS)) {
    for (const isFlushed of [true, false]) {
      it(`${name} hears nothing, and Node's parser lets go of it${isFlushed ? '' : ', if it was just made'}`, async () => {
        install({ node: true });
        const heard = [];
        const reference = new WeakRef(make().end());
        for (const type of ['error', 'close']) reference.deref().on(type, () => heard.push(type));
        if (isFlushed) await flushServersAsync();
        uninstall();
        await pause();
        expect([await isCollected(reference), heard]).toEqual([true, []]);
      });
    }
  }

  it('a server that has crashed with a request in hand is not reachable, and has heard nothing', async () => {
    install();
    let reference;
    const heard = [];
    const app = serveApp(ORIGIN, () =>
      createServer((incoming, response) => {
        reference = new WeakRef(incoming);
        for (const it of [incoming, response]) it.on('close', () => heard.push('close'));
      }),
    );
    request(ORIGIN)
      .on('error', () => {})
      .end();
    await flushServersAsync();
    app.crash();
    await flushServersAsync();
    uninstall();
    await pause();
    expect([await isCollected(reference), heard]).toEqual([true, []]);
  });

  it('nothing keeps the process alive', () => {
    const code = `
      import { connections, flushServers, install, serve, uninstall } from 'ws-double';
      import { serveGraphql } from 'ws-double/graphql';
      import { serveSignalR } from 'ws-double/signalr';
      install({ timeout: 1e9 });
      serveGraphql('/graphql').nextOperation();
      serveSignalR('/hub');
      const socket = new WebSocket('wss://example.test/hub');
      flushServers();
      socket.send('{"protocol":"json","version":1}\\x1e');
      flushServers();
      socket.clearSent();
      socket.nextMessage();
      connections('/never').next();
      serve('*');
      new WebSocket('wss://example.test/unanswered');
      const count = () => process.getActiveResourcesInfo().filter((it) => /Timeout|Immediate/.test(it)).length;
      const before = count();
      uninstall();
      await null;
      await null;
      console.log(before > 0, count());`;
    expect(runModule(code)).toBe('true 0');
  });
});

describe('importing an entry that is not an adapter', () => {
  it('changes no global', () => {
    const code = `
      await import('node:http'); // From Node 22, this adds a symbol of Node's own.
      const snapshot = () => Reflect.ownKeys(globalThis).map(String).join();
      const before = snapshot();
      for (const entry of ['', '/page', '/ws', '/socket.io', '/graphql', '/stomp', '/signalr', '/explore', '/traffic', '/app', '/panel']) {
        await import('ws-double' + entry);
      }
      console.log(snapshot() === before);`;
    expect(runModule(code)).toBe('true');
  });
});

describe('a virtual timer', () => {
  it("is no open handle by the rule of Jest's --detectOpenHandles", async () => {
    const resources = [];
    const hook = createHook({ init: (id, type, trigger, resource) => resources.push(resource) });
    await simulate(() => {
      hook.enable();
      setTimeout(() => {}, 1000);
      hook.disable();
    });
    const isOpenHandle = (resource) => resource.hasRef?.() ?? true;
    expect(resources.map(isOpenHandle)).toEqual([false]);
  });
});
